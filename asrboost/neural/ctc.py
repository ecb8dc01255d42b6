"""wav2vec2, HuBERT or WavLM with a CTC head, as a recogniser."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import torch
import transformers
from torch import Tensor
from torch.nn.functional import ctc_loss

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import Hypotheses
from asrboost.neural.ctc_search import prefix_search
from asrboost.neural.loading import load_part, load_weights

_IMPOSSIBLE = 100.0
"""A sentence with more letters than there are frames is so many nats behind the worst of the others."""
_MIN_SPELT = 0.9


class CtcRecogniser:
    learning_rate = 5e-5
    max_seconds = 30.0
    joined_share = 0.0

    def __init__(self, folder: Path, name: str, device: str) -> None:
        self._extractor = load_part(transformers.AutoFeatureExtractor, folder, name)
        self.model = load_weights(transformers.AutoModelForCTC, folder, name).to(device)
        self._tokenizer = load_part(transformers.AutoTokenizer, folder, name)
        self._device = device
        self._name = name
        self._blank = int(self.model.config.pad_token_id)
        vocabulary = self._tokenizer.get_vocab()
        delimiter = str(getattr(self._tokenizer, "word_delimiter_token", "|"))
        self._symbols = {" " if token == delimiter else token: symbol for token, symbol in vocabulary.items()}
        self._letters = {symbol: token for token, symbol in self._symbols.items() if len(token) == 1}
        self.rate = int(self._extractor.sampling_rate)

    def choose_language(self, language: str, samples: Iterable[Floats]) -> None:
        """A CTC model has one language."""

    @torch.inference_mode()
    def search(self, audio: Floats, beam: int, count: int) -> Hypotheses:
        texts: dict[str, float] = {}
        probabilities = self._log_posteriors(audio).exp().cpu().numpy()
        for symbols, score in prefix_search(probabilities, self._blank, 4 * max(beam, count)):
            text = " ".join("".join(self._letters.get(symbol, "") for symbol in symbols).split())
            texts[text] = float(np.logaddexp(texts.get(text, -np.inf), score))
        return sorted(texts.items(), key=lambda hypothesis: -hypothesis[1])[:count]

    @torch.inference_mode()
    def score(self, audio: Floats, sentences: Sequence[Sequence[str]]) -> Floats:
        """Words are separated by one delimiter. The model may also put one after the last."""
        logs = self._log_posteriors(audio)
        spellings = [self._spell(words) for words in sentences]
        costs = self._costs(logs, spellings)
        if " " in self._symbols:
            closed = self._costs(logs, [[*symbols, self._symbols[" "]] for symbols in spellings])
            costs = -torch.logaddexp(-costs, -closed)
        scores = -costs.cpu().numpy()
        is_possible = np.isfinite(scores)
        return np.where(is_possible, scores, scores[is_possible].min(initial=0) - _IMPOSSIBLE)

    def begin_adaptation(self, sentences: Sequence[Sequence[str]]) -> None:
        letters = sum(len(" ".join(words)) for words in sentences)
        if sum(len(self._spell(words)) for words in sentences) < _MIN_SPELT * letters:
            raise InputError(f"{self._name} lacks many of the transcripts' letters. Name a model of their language.")
        self.model.freeze_feature_encoder()

    def loss(self, audio: list[Floats], sentences: list[list[str]], generator: np.random.Generator) -> Tensor:
        """Some models take no attention mask, and padding harms them, so the utterances go through one by one."""
        np.random.seed(int(generator.integers(1 << 32)))  # noqa: NPY002  The library's masks are drawn from this.
        spellings = [self._spell(words) for words in sentences]
        costs = [
            self._costs(self._log_posteriors(samples), [symbols], zero_infinity=True)
            for samples, symbols in zip(audio, spellings, strict=True)
        ]
        return torch.cat(costs).sum() / max(sum(map(len, spellings)), 1)

    def save(self, folder: Path) -> None:
        for part in (self.model, self._extractor, self._tokenizer):
            part.save_pretrained(folder)

    def _spell(self, words: Sequence[str]) -> list[int]:
        """Return the symbols of the letters that the model has, in either case."""
        symbols = []
        for letter in " ".join(words):
            known = [self._symbols[form] for form in (letter, letter.upper(), letter.lower()) if form in self._symbols]
            symbols += known[:1]
        return symbols

    def _log_posteriors(self, audio: Floats) -> Tensor:
        if self.model.training:  # Masking needs at least the length of one mask.
            audio = np.pad(audio, (0, max(self.rate // 2 - len(audio), 0)))
        inputs = self._extractor(audio, sampling_rate=self.rate, return_tensors="pt")["input_values"]
        return self.model(inputs.to(self._device)).logits[0].log_softmax(dim=1)

    def _costs(self, logs: Tensor, spellings: list[list[int]], zero_infinity: bool = False) -> Tensor:
        targets = torch.tensor([symbol for symbols in spellings for symbol in symbols], dtype=torch.long)
        batch = logs[:, None].expand(-1, len(spellings), -1)
        frames = [len(logs)] * len(spellings)
        lengths = [len(symbols) for symbols in spellings]
        return ctc_loss(batch, targets.to(self._device), frames, lengths, self._blank, "none", zero_infinity)
