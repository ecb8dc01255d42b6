"""A pronouncing dictionary: a Kaldi dict folder, or a bare lexicon."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

_RESERVED = re.compile(r"<eps>|<s>|</s>|#0")
_BAD_PHONE = re.compile(r"<eps>|#.*|.*_[BEIS]")
_VARIANT = re.compile(r"(?<=.)\([0-9]+\)$")
_STRESS = re.compile(r"(?<=[^0-9])[0-9]$")


@dataclass(frozen=True)
class Entry:
    word: str
    phones: tuple[str, ...]
    probability: float = 1.0


@dataclass(frozen=True)
class Dictionary:
    entries: list[Entry]
    silences: list[list[str]]
    nonsilences: list[list[str]]
    """Like ``silences``: the variants of one phone in each list."""
    optional_silence: str
    questions: list[list[str]]
    oov: str


def load_dictionary(source: Path, oov: str | None) -> Dictionary:
    return _load_folder(source, oov) if source.is_dir() else _load_lexicon(source, oov)


def _load_folder(folder: Path, oov: str | None) -> Dictionary:
    silences, nonsilences, optional = (
        _read_rows(folder / f"{name}.txt") for name in ("silence_phones", "nonsilence_phones", "optional_silence")
    )
    phones = [phone for row in silences + nonsilences for phone in row]
    if wrong := [phone for phone in phones if phones.count(phone) > 1 or _BAD_PHONE.fullmatch(phone)]:
        raise InputError(f"{folder}: the phone {wrong[0]} is listed twice, or has a reserved name. Mend the lists.")
    if len(optional) != 1 or len(optional[0]) != 1 or not any(optional[0][0] in row for row in silences):
        raise InputError(f"{folder / 'optional_silence.txt'} must name one phone of silence_phones.txt.")
    questions = _read_rows(folder / "extra_questions.txt") if (folder / "extra_questions.txt").exists() else []
    if unknown := [phone for row in questions for phone in row if phone not in phones]:
        raise InputError(f"{folder / 'extra_questions.txt'}: {unknown[0]} is in neither list of phones. Add it to one.")
    weighted = (folder / "lexiconp.txt").exists()
    entries = _read_entries(folder / ("lexiconp.txt" if weighted else "lexicon.txt"), weighted, set(phones))
    if not (found := _find_oov(entries, oov)):
        raise InputError(
            f"the lexicon in {folder} has no {oov or '<UNK>'}. Add it, or name its word for others with --oov."
        )
    return Dictionary(entries, silences, nonsilences, optional[0][0], questions, found)


def _load_lexicon(path: Path, oov: str | None) -> Dictionary:
    """Add silence and a noise phone for unknown words. Phones that differ by a stress digit are variants."""
    entries = list(dict.fromkeys(Entry(_VARIANT.sub("", entry.word), entry.phones) for entry in _read_entries(path)))
    phones = sorted({phone for entry in entries for phone in entry.phones})
    silence, noise = (name.lower() if name.lower() in phones else name for name in ("SIL", "SPN"))
    if not (found := _find_oov(entries, oov)):
        entries.append(Entry(found := oov or "<UNK>", (noise,)))
    silences = [[silence], [noise]] if any(noise in entry.phones for entry in entries) else [[silence]]
    variants: dict[str, list[str]] = {}
    marks: dict[str, list[str]] = {}
    for phone in (phone for phone in phones if phone not in (silence, noise)):
        stem = _STRESS.sub("", phone)
        variants.setdefault(stem, []).append(phone)
        marks.setdefault(phone[len(stem) :], []).append(phone)
    if len(variants) < 2:  # The digits are the phones' names, as in p1, p2, p3.
        variants, marks = {phone: [phone] for row in variants.values() for phone in row}, {}
    questions = [[row[0] for row in silences], *marks.values()] if len(marks) > 1 else []
    return Dictionary(entries, silences, list(variants.values()), silence, questions, found)


def _find_oov(entries: list[Entry], oov: str | None) -> str | None:
    words = {entry.word for entry in entries}
    return next((word for word in ([oov] if oov else ["<UNK>", "<unk>"]) if word in words), None)


def _read_rows(path: Path) -> list[list[str]]:
    return [split_fields(line) for _, line in read_lines(path)]


def _read_entries(path: Path, weighted: bool = False, known: set[str] | None = None) -> list[Entry]:
    entries: dict[tuple[str, tuple[str, ...]], Entry] = {}
    for place, line in read_lines(path):
        if line.startswith(";;;"):  # a comment of CMUdict
            continue
        word, *phones = split_fields(line)
        probability = _probability(place, phones.pop(0)) if weighted and phones else 1.0
        if not phones or _RESERVED.fullmatch(word):
            raise InputError(f"{place}: expected a word and its phones. <s>, </s>, <eps> and #0 are not words.")
        for phone in phones:
            if known is not None and phone not in known:
                raise InputError(f"{place}: {phone} is in neither list of phones. Add it to one.")
            if _BAD_PHONE.fullmatch(phone) or (known is None and re.fullmatch(r"[0-9]*\.[0-9]+", phone)):
                raise InputError(
                    f"{place}: {phone} cannot name a phone. Probabilities belong in a dict's lexiconp.txt."
                )
        entries.setdefault((word, tuple(phones)), Entry(word, tuple(phones), probability))
    if not entries:
        raise InputError(f"{path} has no words. Write a word and its phones on each line.")
    return list(entries.values())


def _probability(place: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value <= 1:
        raise InputError(
            f"{place}: '{text}' is not a probability above 0. Write a word, its probability and its phones."
        )
    return value
