"""Print N-best lists from wav2vec2 as JSON Lines, for a wav.scp that names 16 kHz audio files.

It needs torch, transformers and soundfile, which asrboost itself does not.
"""

import argparse
import json
from collections import defaultdict
from pathlib import Path

import soundfile
import torch
from transformers import AutoModelForCTC, AutoProcessor

UNLIKELY = 1e-4
"""A letter below this probability in a frame extends no hypothesis."""


def search(frames: list[list[float]], letters: list[str], blank: int, width: int) -> dict[str, float]:
    """CTC prefix search. Return the probability of each of the best ``width`` sentences."""
    beam = {("", blank): 1.0}  # by the text so far and the last frame's symbol
    for frame in frames:
        likely = [(symbol, share) for symbol, share in enumerate(frame) if share > UNLIKELY]
        grown: dict[tuple[str, int], float] = defaultdict(float)
        for (text, last), mass in beam.items():
            for symbol, share in likely:
                letter = "" if symbol in (blank, last) else letters[symbol]
                repeats_space = letter == " " and text[-1:] in ("", " ")
                grown[text if repeats_space else text + letter, symbol] += mass * share
        beam = dict(sorted(grown.items(), key=lambda item: -item[1])[: 4 * width])
    sentences: dict[str, float] = defaultdict(float)
    for (text, _), mass in beam.items():
        sentences[text.strip()] += mass
    return dict(sorted(sentences.items(), key=lambda item: -item[1])[:width])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="facebook/wav2vec2-base-960h")
    parser.add_argument("--n", type=int, default=100, help="hypotheses for each utterance")
    parser.add_argument("wav_scp", type=Path)
    arguments = parser.parse_args()
    processor, model = AutoProcessor.from_pretrained(arguments.model), AutoModelForCTC.from_pretrained(arguments.model)
    tokenizer = processor.tokenizer
    spelling = dict.fromkeys(tokenizer.all_special_tokens, "") | {tokenizer.word_delimiter_token: " "}
    letters = [spelling.get(token, token) for token in tokenizer.convert_ids_to_tokens(range(model.config.vocab_size))]
    for line in arguments.wav_scp.read_text(encoding="utf-8").splitlines():
        key, path = line.split(maxsplit=1)
        audio, rate = soundfile.read(path, dtype="float32")
        with torch.inference_mode():
            logits = model(**processor(audio, sampling_rate=rate, return_tensors="pt")).logits[0]
        found = search(logits.softmax(-1).tolist(), letters, tokenizer.pad_token_id, arguments.n)
        scores = torch.tensor(list(found.values()), dtype=torch.float64).log().tolist()
        hyps = [{"text": text, "score": score} for text, score in zip(found, scores, strict=True)]
        print(json.dumps({"id": key, "hyps": hyps}), flush=True)


if __name__ == "__main__":
    main()
