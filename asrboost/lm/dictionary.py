"""A pronouncing dictionary: a Kaldi dict folder, or a bare lexicon."""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields
from asrboost.lm.entries import BAD_PHONE, Entry, read_entries

_LEXICONS = {"lexicon.txt": 0, "lexiconp.txt": 1, "lexiconp_silprob.txt": 4}
"""The lexicons of a dict folder, each made from the one before, and their columns of probabilities."""
_VARIANT = re.compile(r"(?<=.)\([0-9]+\)$")
_STRESS = re.compile(r"(?<=[^0-9])[0-9]$")
_MAX_CONTEXTS = 10_000_000
"""About so many triphones across words make a graph of several GB."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Dictionary:
    """The pronunciations and phone sets of a Kaldi dict folder."""

    entries: list[Entry]
    silences: list[list[str]]
    nonsilences: list[list[str]]
    """Like ``silences``: the variants of one phone in each list."""
    optional_silence: str
    questions: list[list[str]]
    oov: str


def load_dictionary(source: Path, oov: str | None) -> Dictionary:
    """Read a Kaldi dict folder, or a single lexicon file."""
    return _load_folder(source, oov) if source.is_dir() else _load_lexicon(source, oov)


def warn_of_large_graph(dictionary: Dictionary, source: Path) -> None:
    """Any word may follow any other, so a graph has a triphone for each ending and each beginning of a word."""
    endings = {entry.phones[-1] for entry in dictionary.entries}
    beginnings = {entry.phones[:2] for entry in dictionary.entries}
    first_phones = len({phones[0] for phones in beginnings})
    contexts = len(endings) * sum(first_phones if len(phones) == 1 else 1 for phones in beginnings)
    if contexts > _MAX_CONTEXTS:
        log.warning(
            "%s allows %d million triphones across words, so its graph may not fit in memory. Use fewer phones, as "
            "make-lexicon does",
            source,
            contexts // 1_000_000,
        )


def _load_folder(folder: Path, oov: str | None) -> Dictionary:
    silences = _read_rows(folder / "silence_phones.txt")
    nonsilences = _read_rows(folder / "nonsilence_phones.txt")
    optional = _read_rows(folder / "optional_silence.txt")
    phones = [phone for row in silences + nonsilences for phone in row]
    if wrong := [phone for phone in phones if phones.count(phone) > 1 or BAD_PHONE.fullmatch(phone)]:
        raise InputError(f"{folder}: the phone {wrong[0]} is listed twice, or has a reserved name. Fix the lists.")
    if len(optional) != 1 or len(optional[0]) != 1 or not any(optional[0][0] in row for row in silences):
        raise InputError(f"{folder / 'optional_silence.txt'} must name one phone of silence_phones.txt.")
    questions = _read_rows(folder / "extra_questions.txt") if (folder / "extra_questions.txt").exists() else []
    if unknown := [phone for row in questions for phone in row if phone not in phones]:
        raise InputError(f"{folder / 'extra_questions.txt'}: {unknown[0]} is in neither list of phones. Add it to one.")
    entries = _read_lexicons(folder, set(phones))
    found = _find_oov(entries, oov)
    if not found:
        raise InputError(
            f"the lexicon in {folder} has no {oov or '<UNK>'}. Add it, or name its word for others with --oov."
        )
    return Dictionary(entries, silences, nonsilences, optional[0][0], questions, found)


def _load_lexicon(path: Path, oov: str | None) -> Dictionary:
    """Add silence and a noise phone for unknown words. Phones that differ by a stress digit are variants."""
    distinct: dict[tuple[str, tuple[str, ...]], Entry] = {}
    for entry in read_entries(path):
        word = _VARIANT.sub("", entry.word)
        distinct.setdefault((word, entry.phones), replace(entry, word=word))
    entries = list(distinct.values())
    phones = sorted({phone for entry in entries for phone in entry.phones})
    silence = "sil" if "sil" in phones else "SIL"
    noise = "spn" if "spn" in phones else "SPN"
    found = _find_oov(entries, oov)
    if not found:
        found = oov or "<UNK>"
        entries.append(Entry(found, (noise,)))
    silences = [[silence], [noise]] if any(noise in entry.phones for entry in entries) else [[silence]]
    variants: dict[str, list[str]] = {}
    marks: dict[str, list[str]] = {}
    for phone in phones:
        if phone in (silence, noise):
            continue
        stem = _STRESS.sub("", phone)
        variants.setdefault(stem, []).append(phone)
        marks.setdefault(phone[len(stem) :], []).append(phone)
    if len(variants) < 2:  # The digits are the phones' names, as in p1, p2, p3.
        variants = {phone: [phone] for row in variants.values() for phone in row}
        marks = {}
    questions = [[row[0] for row in silences], *marks.values()] if len(marks) > 1 else []
    return Dictionary(entries, silences, list(variants.values()), silence, questions, found)


def _find_oov(entries: list[Entry], oov: str | None) -> str | None:
    words = {entry.word for entry in entries}
    return next((word for word in ([oov] if oov else ["<UNK>", "<unk>"]) if word in words), None)


def _read_rows(path: Path) -> list[list[str]]:
    return [split_fields(line) for _, line in read_lines(path)]


def _read_lexicons(folder: Path, phones: set[str]) -> list[Entry]:
    """Return the entries of the most detailed lexicon. All that the folder has must agree."""
    first, *others = [name for name in _LEXICONS if (folder / name).exists()] or ["lexicon.txt"]
    entries = read_entries(folder / first, _LEXICONS[first], phones)
    source = {(entry.word, *entry.phones) for entry in entries}
    for name in others:
        entries = read_entries(folder / name, _LEXICONS[name], phones)
        derived = {(entry.word, *entry.phones) for entry in entries}
        if derived != source:
            odd = min(derived ^ source)
            raise InputError(
                f"{folder / name} does not fit {first}: only {first if odd in source else name} has "
                f"'{' '.join(odd)}'. Delete the one that is out of date, or make the same change in both."
            )
    return entries
