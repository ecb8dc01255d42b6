"""A small Kaldi experiment of synthetic sound: each phone is a tone, and the lattices' costs are noisy."""

import numpy as np
import soundfile

from asrboost.kaldi.codecs import INT_VECTOR, LATTICE, MATRIX
from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs
from asrboost.kaldi.transitions import pack_transition_model

from support import alignment, put, save, three_state_model

PHONES = ["SIL", "a", "e", "i", "o", "u"]
WORDS = {"AE": (2, 3), "AI": (2, 4), "OI": (5, 4), "OU": (5, 6), "UE": (6, 3)}
RATE = 8000
LEXICON = "".join(f"{word} {' '.join(PHONES[phone - 1] for phone in phones)}\n" for word, phones in WORDS.items())


def make_experiment(folder, size=40):
    put(folder / "lang/phones.txt", "".join(f"{name} {index}\n" for index, name in enumerate(["<eps>", *PHONES])))
    put(folder / "lang/words.txt", "".join(f"{name} {index}\n" for index, name in enumerate(["<eps>", *WORDS])))
    put(folder / "lang/phones/silence.txt", "SIL\n")
    put(folder / "exp/final.mdl", b"\0B" + pack_transition_model(three_state_model(len(PHONES))))
    generator = np.random.default_rng(0)
    for name in ("train", "dev", "test"):
        utterances = {f"{name}{index % 6}-{index:02}": _utterance(generator) for index in range(size)}
        _write_data(folder, name, dict(sorted(utterances.items())))


def add_align_lexicon():
    """With this file the steps rescore whole lattices, and write a CTM."""
    lines = [f"{line.split()[0]} {line}\n" for line in ["<eps> SIL", *LEXICON.splitlines()]]
    put("lang/phones/align_lexicon.txt", "".join(lines))


def _utterance(generator):
    words = generator.choice(list(WORDS), 3).tolist()
    lengths = generator.integers(1, 5, (len(words), 2, 3)).tolist()
    silence = [(1, (2, 2, 2))]
    phones = silence + [
        pair for word, both in zip(words, lengths, strict=True) for pair in zip(WORDS[word], both, strict=True)
    ]
    phones += silence
    arcs = [
        (0, 1, 0, 0.0, 0.0, alignment(silence).tolist()),
        (len(words) + 1, FINAL, 0, 0.0, 0.0, alignment(silence).tolist()),
    ]
    for place, (spoken, both) in enumerate(zip(words, lengths, strict=True), 1):
        for index, word in enumerate(WORDS, 1):
            cost = generator.normal(0 if word == spoken else 15, 10)
            arcs.append((place, place + 1, index, 1.0, cost, alignment(zip(WORDS[word], both, strict=True)).tolist()))
    frames = np.repeat([phone for phone, _ in phones], [sum(three) for _, three in phones])
    pitch = np.pad(np.repeat(frames, RATE // 100), (0, 120), "edge") * 500
    audio = 0.2 * np.sin(2 * np.pi * np.cumsum(pitch) / RATE) + generator.normal(0, 0.05, len(pitch))
    features = (np.eye(13)[frames] + generator.normal(0, 0.5, (len(frames), 13))).astype(np.float32)
    return {
        "words": words,
        "ids": alignment(phones),
        "lattice": from_arcs(0, arcs),
        "audio": audio,
        "features": features,
    }


def _write_data(folder, name, utterances):
    data, speakers = folder / "data" / name, {key: key.split("-")[0] for key in utterances}
    put(data / "text", "".join(f"{key} {' '.join(item['words'])}\n" for key, item in utterances.items()))
    put(data / "utt2spk", "".join(f"{key} {speaker}\n" for key, speaker in speakers.items()))
    put(data / "wav.scp", "".join(f"{key} data/{name}/{key}.wav\n" for key in utterances))
    put(data / "feats.scp", "".join(f"{key} data/{name}/{key}.mat\n" for key in utterances))
    put(data / "cmvn.scp", "".join(f"{speaker} data/{name}/cmvn.mat\n" for speaker in sorted(set(speakers.values()))))
    put(data / "cmvn.mat", MATRIX.pack(np.array([[0.0] * 13 + [9], [9.0] * 13 + [0]]), True))
    for key, item in utterances.items():
        soundfile.write(data / f"{key}.wav", item["audio"], RATE)
        put(data / f"{key}.mat", MATRIX.pack(item["features"], True))
    save(folder / f"exp/decode_{name}/lat.1.gz", LATTICE, {key: item["lattice"] for key, item in utterances.items()})
    stem = "ali" if name == "train" else f"ali_{name}"
    save(folder / f"exp/{stem}.1.gz", INT_VECTOR, {key: item["ids"] for key, item in utterances.items()})
