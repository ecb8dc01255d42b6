"""Carnegie Mellon University's alphanumeric database, AN4, in its WAV, FLAC and SPHERE editions."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from asrboost.base.errors import InputError
from asrboost.base.outputs import copy_file, make_folder, write_text
from asrboost.base.textfile import read_lines, split_fields
from asrboost.features.audio import read_audio
from asrboost.kaldi.datadir import Recording
from asrboost.kaldi.datafiles import Files, subset, write_files

DEV_SPEAKERS = (
    "fclc",
    "fjmd",
    "fmjc",
    "fsrb",
    "mblw",
    "mcrt",
    "mdxn",
    "mewl",
    "mjdr",
    "mkdb",
    "mmdg",
    "mnjl",
    "mscg2",
    "msmn",
    "mtxj",
)
"""Held out of the corpus's training set, which has no dev set of its own."""


@dataclass(frozen=True)
class Utterance:
    """One recording of AN4, with its speaker and transcript."""

    key: str
    speaker: str
    words: list[str]
    audio: Path


def prepare_an4(corpus: Path, folder: Path) -> int:
    """Write the data folders train, dev and test, dict, lm.arpa and utt2domain. Count the utterances."""
    train = _read_set(corpus, "train")
    test = _read_set(corpus, "test")
    lexicon = _read_lexicon(corpus)
    model = _language_model(corpus)
    dev = {item.key for item in train if item.speaker in DEV_SPEAKERS}
    write_files(folder / "train", subset(_files(train), {item.key for item in train} - dev))
    write_files(folder / "dev", subset(_files(train), dev))
    write_files(folder / "test", _files(test))
    kinds = {item.key: "census" if "-cen" in item.key else "alphanumeric" for item in train + test}
    write_text(folder / "utt2domain", "".join(f"{key} {kinds[key]}\n" for key in sorted(kinds)))
    make_folder(folder / "dict")
    phones = sorted({phone for entry in lexicon for phone in entry[1:]} - {"SIL"})
    write_text(folder / "dict/lexicon.txt", "".join(" ".join(entry) + "\n" for entry in [["<UNK>", "SIL"], *lexicon]))
    write_text(folder / "dict/nonsilence_phones.txt", "".join(f"{phone}\n" for phone in phones))
    for name in ("silence_phones", "optional_silence"):
        write_text(folder / f"dict/{name}.txt", "SIL\n")
    copy_file(model, folder / "lm.arpa")
    return len(train) + len(test)


def content_digest(corpus: Path) -> str:
    """Hash all that the recipe reads. Samples are hashed, not files, so every edition gives the same digest."""
    digest = hashlib.sha256(repr(_read_lexicon(corpus)).encode())
    digest.update(repr([split_fields(line) for _, line in read_lines(_language_model(corpus))]).encode())
    for item in _read_set(corpus, "train") + _read_set(corpus, "test"):
        samples, rate = read_audio(item.key, Recording(str(corpus), str(item.audio)))
        digest.update(repr((item.key, item.words, rate)).encode() + samples.astype("<i2").tobytes())
    return digest.hexdigest()


def _read_set(corpus: Path, name: str) -> list[Utterance]:
    if not (corpus / f"etc/an4_{name}.fileids").is_file():
        raise InputError(f"{corpus} has no etc/an4_{name}.fileids. Name AN4's top folder, which holds etc and wav.")
    stems = {PurePosixPath(line).name: line for _, line in read_lines(corpus / f"etc/an4_{name}.fileids")}
    utterances = []
    for place, line in read_lines(corpus / f"etc/an4_{name}.transcription"):
        found = re.fullmatch(r"(.*)\(((\w+)-(\w+)-(\w+))\)", line)
        if not found or found[2] not in stems:
            raise InputError(f"{place}: expected words, and in brackets an id of an4_{name}.fileids. Fix the line.")
        stem = corpus / "wav" / stems.pop(found[2])
        candidates = [stem.with_suffix(suffix) for suffix in (".wav", ".flac", ".sph")]
        audio = next(filter(Path.exists, candidates), None)
        if not audio:
            raise InputError(f"there is no {stem}.wav, .flac or .sph. Give a whole copy of one of those editions.")
        words = [word for word in split_fields(found[1]) if word not in ("<s>", "</s>")]
        prompt, speaker, suffix = found.group(3, 4, 5)
        utterances.append(Utterance(f"{speaker}-{prompt}-{suffix}", speaker, words, Path(os.path.abspath(audio))))
    if stems:
        raise InputError(f"{corpus}/etc/an4_{name}.transcription lacks {next(iter(stems))}. Is it truncated?")
    return utterances


def _read_lexicon(corpus: Path) -> list[list[str]]:
    return [split_fields(re.sub(r"\([0-9]+\)", "", line)) for _, line in read_lines(corpus / "etc/an4.dic")]


def _language_model(corpus: Path) -> Path:
    return corpus / "etc" / ("an4.ug.lm" if (corpus / "etc/an4.ug.lm").exists() else "an4.lm")


def _files(utterances: list[Utterance]) -> Files:
    return {
        "text": {item.key: " ".join(item.words) for item in utterances},
        "utt2spk": {item.key: item.speaker for item in utterances},
        "wav.scp": {item.key: str(item.audio) for item in utterances},
    }
