"""Read an SDB transcript, which has one word a line, into utterances."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from asrboost.base.errors import InputError
from asrboost.base.inputs import open_input

MAX_GAP_MS = 500
MAX_SPAN_MS = 10_000
PAUSE = "<sp>"
_CACHED_WORDS = 1 << 17
_TIME = 3
_WORD = 5
_UNTAGGED = 9
_KANA = 10
_POS = 11
_UNIT = re.compile(r"([0-9]+) ([0-9]+\.[0-9]+)-([0-9]+\.[0-9]+) ([LR])")
_ASCII = re.compile(r"[\x00-\x7f]")
_NUMERAL = re.compile("[ゼロ０零一二三四五六七八九十百千．]")


class Unit(NamedTuple):
    """A stretch of speech between pauses. Times are in milliseconds."""

    number: str
    start: int
    end: int
    channel: str


class Word(NamedTuple):
    """One word of an SDB transcript, with its pronunciation in kana."""

    unit: Unit
    token: str
    """The written form and its part of speech, as in ``音声+名詞``."""
    kana: str


@dataclass
class Utterance:
    """A stretch of one channel of a talk, with its tokens."""

    channel: str
    start: int
    end: int
    tokens: list[str]


def read_words(path: Path) -> Iterator[Word]:
    """Of a tag ``(A reading;written)``, which may span lines, take the written side, but a numeral's words."""
    held: list[str] | None = None
    numeral = False
    for place, columns in _read_rows(path):
        unit = _parse_unit(columns[_TIME])
        if not unit:
            raise InputError(
                f"{place}: column 4 is not like '0001 00000.100-00001.000 L:-001-001'. Is this an SDB file?"
            )
        word = columns[_WORD]
        kana = _pronunciation(columns[_KANA])
        if held is None and "(A" in word:
            held = []
            numeral = bool(_NUMERAL.search(word))
        if held is not None:
            closes = ";" in word
            if numeral:
                word = columns[_UNTAGGED]
            else:
                held.append(kana)
                word = word.split(";")[1] if closes else ""
                kana = "".join(held)
            held = None if closes else held
        if columns[_POS] and (token := _token(word, *columns[_POS : _POS + 5])):
            yield Word(unit, token, kana)
    if held is not None:
        raise InputError(f"{path} ends inside a tag (A ...). Is it truncated?")


def join_units(words: list[Word]) -> list[Utterance]:
    """Join units until a long gap, a long span or the other channel. Drop what holds a masked word."""
    utterances: list[Utterance] = []
    previous = None
    for word in words:
        unit = word.unit
        last = utterances[-1] if utterances else None
        if last and unit == previous:
            last.tokens.append(word.token)
        elif (
            last
            and last.channel == unit.channel
            and unit.start - last.end <= MAX_GAP_MS
            and last.end - last.start <= MAX_SPAN_MS
        ):
            last.tokens += [PAUSE, word.token]
            last.end = unit.end
        else:
            utterances.append(Utterance(unit.channel, unit.start, unit.end, [word.token]))
        previous = unit
    return [item for item in utterances if item.end > item.start and "×" not in "".join(item.tokens)]


def _parse_unit(column: str) -> Unit | None:
    """What follows the colon is the word's place within its unit."""
    times, _, place = column.strip().partition(":")
    return _unit_at(times) if len(place.split()) == 1 and not place[0].isspace() else None


@lru_cache(1)
def _unit_at(times: str) -> Unit | None:
    found = _UNIT.fullmatch(times)
    return found and Unit(found[1], round(1000 * float(found[2])), round(1000 * float(found[3])), found[4])


@lru_cache(_CACHED_WORDS)
def _token(word: str, *grammar: str) -> str:
    """Return the written form with its part of speech, or nothing if the word is only a tag."""
    word = re.sub("(?<=[んン])ー+", "", _ASCII.sub("", word).removesuffix("・"))
    parts = "/".join(filter(None, (re.sub("[１-４Ａ ]", "", part) for part in grammar)))
    return f"{word}+{parts}".replace("\u3000", "＿") if word else ""


@lru_cache(_CACHED_WORDS)
def _pronunciation(text: str) -> str:
    """Of ``(W spoken;canonical)`` keep the canonical side. Drop the tags, and the marks of noises."""
    kept = ""
    opened = [0]
    for character in text:
        if character == "(":
            opened.append(len(kept))
        elif character == ")":
            opened = opened[:-1] or [len(kept)]
        elif character == ";":
            kept = kept[: opened[-1]]
        else:
            kept += character
    return re.sub("(?<=ン)ー+", "", re.sub("[笑息咳泣×]|雑音", "", _ASCII.sub("", kept)))


def _read_rows(path: Path) -> Iterator[tuple[str, list[str]]]:
    with open_input(path) as source:
        data = source.rest()
    try:
        text = data.decode()  # Some sites have converted their copy.
    except UnicodeDecodeError:
        try:
            text = data.decode("cp932")
        except UnicodeDecodeError as error:
            line = 1 + data.count(b"\n", 0, error.start)
            raise InputError(f"{path}:{line}: the text is neither Shift-JIS nor UTF-8. Copy the file again.") from None
    for number, row in enumerate(re.split("\r\n|\r|\n", text), 1):
        if row.strip():
            columns = row.split("\t")
            if len(columns) <= _KANA:
                raise InputError(f"{path}:{number}: {len(columns)} columns, too few. Give an SDB file, with its tabs.")
            yield f"{path}:{number}", columns + [""] * 5
