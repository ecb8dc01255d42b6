"""Read the lines of a lexicon, in the forms of Kaldi, CMUdict and Montreal Forced Aligner."""

import logging
import re
from collections.abc import Set
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.inputs import open_input
from asrboost.base.textfile import read_lines, split_fields

BAD_PHONE = re.compile(r"<eps>|#.*|.*_[BEIS]")
_RESERVED = re.compile(r"<eps>|<s>|</s>|#0")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_COMMENT = re.compile(r"#(?![0-9]+$)|;;")  # #1 is a disambiguation symbol, and is refused as a phone.
_SAMPA_SIGN = re.compile(r"[@{\\]|.:")
_MOST_COLUMNS = 4
log = logging.getLogger(__name__)
Row = tuple[str, str, list[str]]
"""A line's place, its word, and the fields between that and any comment."""


@dataclass(frozen=True)
class Entry:
    """One pronunciation of a word."""

    word: str
    phones: tuple[str, ...]
    probability: float = 1.0


def read_entries(path: Path, columns: int = 0, known: Set[str] | None = None) -> list[Entry]:
    """Read each word, its probabilities and its phones. A line has at least ``columns`` probabilities.

    ``known`` is the phones of a dict folder, which may have any names.
    """
    rows = _without_comment_lines(_read_rows(path), known)
    if not rows:
        raise InputError(f"{path} has no words. Write a word and its phones on each line.")
    numerals = _sampa_digits(rows) if known is None else known
    if known is None and numerals:
        columns = min(_count_numbers(fields[:-1], frozenset()) for _, _, fields in rows)
    entries: dict[tuple[str, tuple[str, ...]], Entry] = {}
    has_silence_columns = False
    for place, word, fields in rows:
        count = columns + _count_numbers(fields[columns:], numerals)
        phones = tuple(fields[count:])
        if word == "<eps>" and phones == ("sil",) and known is None:  # Montreal Forced Aligner's optional silence
            continue
        probability = _probability(place, fields[:count])
        if not phones or _RESERVED.fullmatch(word):
            raise InputError(f"{place}: expected a word and its phones. <s>, </s>, <eps> and #0 are not words.")
        _check_phones(place, phones, known, numerals)
        entries.setdefault((word, phones), Entry(word, phones, probability))
        has_silence_columns |= count > 1
    if has_silence_columns:
        log.warning("%s: each word's own probabilities of silence are not used; --sil-prob holds for all", path)
    return list(entries.values())


def _read_rows(path: Path) -> list[Row]:
    rows = []
    for place, line in read_lines(path, _published_encoding(path)):
        if line.startswith(";;"):
            continue
        word, *fields = split_fields(line)
        rows.append((place, word, list(takewhile(lambda field: not _COMMENT.match(field), fields))))
    return rows


def _published_encoding(path: Path) -> str | None:
    """CMUdict 0.7b, which names itself in its first line, is in Latin-1."""
    if not path.is_file():
        return None
    with open_input(path) as source:
        return "latin-1" if re.match(rb";;;[^\n]*cmudict", source.peek(100), re.IGNORECASE) else None


def _without_comment_lines(rows: list[Row], known: Set[str] | None) -> list[Row]:
    """A line that opens with # is a comment, unless phones follow: CMUdict has the word #HASH-MARK."""
    if known is None:
        known = {field for _, word, fields in rows if not word.startswith("#") for field in fields}
    kept = []
    for place, word, fields in rows:
        if not word.startswith("#") or _is_pronunciation(word, fields, known):
            kept.append((place, word, fields))
        elif word.strip("#"):
            log.warning("%s: taken as a comment, since %s is not followed by known phones", place, word)
    return kept


def _is_pronunciation(word: str, fields: list[str], known: Set[str]) -> bool:
    phones = fields[_count_numbers(fields, frozenset()) :]
    familiar = sum(phone in known for phone in phones)
    if not word.strip("#"):
        return familiar == len(phones) > 0
    is_arpabet = re.fullmatch(r"(?:[A-Z]{1,2} )*[A-Z]{2}[012](?: [A-Z]{1,2}[012]?)*", " ".join(phones))
    return bool(is_arpabet or _RESERVED.fullmatch(word)) or 2 * familiar > len(phones)


def _sampa_digits(rows: list[Row]) -> Set[str]:
    """SAMPA, which shows itself by phones such as @ and a:, writes some phones as one digit."""
    phones = {field for _, _, fields in rows for field in fields}
    return frozenset("123456789" if any(map(_SAMPA_SIGN.search, phones)) else "")


def _count_numbers(fields: list[str], numerals: Set[str]) -> int:
    """Count the numbers that open the fields. ``numerals`` are phones."""
    return len(list(takewhile(lambda field: _NUMBER.fullmatch(field) and field not in numerals, fields)))


def _probability(place: str, numbers: list[str]) -> float:
    """The first number is the pronunciation's probability. Up to three on silence may follow."""
    if not numbers:
        return 1.0
    if len(numbers) > _MOST_COLUMNS:
        raise InputError(f"{place}: expected at most {_MOST_COLUMNS} probabilities before the phones. Fix the line.")
    wrong = [text for text in numbers if "," in text or not _NUMBER.fullmatch(text)]
    if wrong or not 0 < float(numbers[0]) <= 1:
        raise InputError(
            f"{place}: '{(wrong or numbers)[0]}' is not a probability above 0 and at most 1, such as 0.5. Write a "
            "word, its probability and its phones."
        )
    return float(numbers[0])


def _check_phones(place: str, phones: tuple[str, ...], known: Set[str] | None, numerals: Set[str]) -> None:
    for phone in phones:
        if known is not None and phone not in known:
            raise InputError(f"{place}: {phone} is in neither list of phones. Add it to one.")
        if BAD_PHONE.fullmatch(phone):
            raise InputError(f"{place}: {phone} cannot name a phone. Drop disambiguation symbols and position marks.")
        if _NUMBER.fullmatch(phone) and phone not in numerals:
            raise InputError(
                f"{place}: the number {phone} stands among the phones. Put probabilities straight after the word. If "
                "it is a phone, give a dict folder that lists it in nonsilence_phones.txt."
            )
