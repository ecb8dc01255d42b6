"""The timed texts of long recordings: SRT, WebVTT and Praat's TextGrids."""

import html
import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_raw_lines, read_text
from asrboost.corpora.layouts.entries import Entry

_TIME = r"(?:([0-9]{1,4}):)?([0-9]{1,2}):([0-9]{1,2})(?:[.,]([0-9]{1,6}))?"
_TIMES = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}(?:\s.*)?")
_VOICE = re.compile(r"<v(?:\.\S*)?\s+([^>]+)>")
_MARKUP = re.compile(r"<rt>.*?</rt>|</?(?:[biuvc]|font|ruby|lang|span)(?:[\s.][^>]*)?>|<[0-9:.]+>|\{\\[^}]*\}")
_SOUNDS = re.compile(r"\[[^\]]*\]|^\s*\([^)]*\)\s*$|[♪♫]")
"""Subtitles describe sounds that nobody says."""
_PRAAT_VALUE = re.compile(r'"((?:[^"]|"")*)"|(?<![^\s=])(-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]{1,3})?)(?!\S)')
_ALIGNMENT_TIER = re.compile(r"(.*[- _])?(words?|phones?|phonemes?|syllables?)", re.IGNORECASE)
_UNNAMED_TIER = re.compile(r"|utterances?|sentences?|text|transcript(ion)?|default|speech|tier ?[0-9]*", re.IGNORECASE)
_PAUSES = ("", "sil", "sp", "<sil>", "<eps>", "#")
_PAUSE_SECONDS = 0.3
_LONGEST_PHRASE = 20.0
log = logging.getLogger(__name__)


def read_subtitles(path: Path, audio: Path) -> Iterator[Entry]:
    """Yield the cues of an SRT or WebVTT file that have words. A WebVTT voice is the speaker."""
    cues: list[tuple[str, re.Match[str], list[str]]] = []
    is_open = False
    for place, line in read_raw_lines(path):
        if "-->" in line:
            times = _TIMES.fullmatch(line)
            if not times:
                raise InputError(f"{place}: expected times such as 00:01:02,500 --> 00:01:04,000. Fix the line.")
            if cues and cues[-1][2] and cues[-1][2][-1].strip().isdigit() and (is_open or len(cues[-1][2]) == 1):
                cues[-1][2].pop()  # It is this cue's number.
            cues.append((place, times, []))
            is_open = True
        elif line.strip() and is_open:
            cues[-1][2].append(line)
        elif (cues and cues[-1][2]) or (is_open and path.suffix.lower() == ".vtt" and not line):
            is_open = False
    if not cues:
        log.warning("%s has no cues, so it is left out", path)
    for place, times, lines in cues:
        voices = set(_VOICE.findall(" ".join(lines)))
        text = _SOUNDS.sub(" ", html.unescape(_MARKUP.sub("", " ".join(lines))))
        if any(map(str.isalnum, text)):
            start, end = (_seconds(*times.groups()[first : first + 4]) for first in (0, 4))
            yield Entry(place, audio, text, speaker=voices.pop() if len(voices) == 1 else None, start=start, end=end)


def read_textgrid(path: Path, audio: Path) -> Iterator[Entry]:
    """Yield the intervals that have text. As for Montreal Forced Aligner, a tier is named for its speaker."""
    tiers = _read_tiers(path, audio)
    spoken = [(name, entries) for name, entries in tiers if entries and not _ALIGNMENT_TIER.fullmatch(name)]
    if not spoken:
        words = [
            (found[1], entries) for name, entries in tiers if (found := re.fullmatch("(?i)(.*?)[- _]*words?", name))
        ]
        spoken = [(name, _phrases(entries)) for name, entries in words]
    if not spoken:
        log.warning("%s has no tier of utterances or of words, so it is left out", path)
    taken: set[tuple[float | None, float | None]] = set()
    for name, entries in spoken:
        spans = {(entry.start, entry.end) for entry in entries}
        if len(spans & taken) > len(spans) / 2:
            log.warning(
                "%s: the tier '%s' has the times of another, as a translation does, so it is left out", path, name
            )
            continue
        taken |= spans
        yield from (replace(entry, speaker=None if _UNNAMED_TIER.fullmatch(name) else name) for entry in entries)


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")


def _read_tiers(path: Path, audio: Path) -> list[tuple[str, list[Entry]]]:
    """Praat's long and short forms have the same values in the same order, and all else is comment."""
    found = _PRAAT_VALUE.finditer(read_text(path))
    values = iter([value[2] or value[1].replace('""', '"') for value in found])
    tiers = []
    try:
        _, kind, _, _, count = (next(values, "") for _ in range(5))
        if kind != "TextGrid":
            raise ValueError
        for _ in range(int(count)):
            kind, name, _, _, size = (next(values, "") for _ in range(5))
            items = [[next(values) for _ in range(3 if kind == "IntervalTier" else 2)] for _ in range(int(size))]
            intervals = [item for item in items if len(item) == 3 and item[2].strip() not in _PAUSES]
            entries = [
                Entry(f"{path}: {start} s", audio, text, start=float(start), end=float(end))
                for start, end, text in intervals
            ]
            tiers.append((name.strip(), entries))
    except (StopIteration, ValueError):
        raise InputError(f"{path} is not a whole TextGrid. Save it again from Praat, as a text file.") from None
    return tiers


def _phrases(words: list[Entry]) -> list[Entry]:
    """Join aligned words into the phrases between their pauses."""
    phrases = words[:1]
    for word in words[1:]:
        last = phrases[-1]
        is_close = (word.start or 0) - (last.end or 0) < _PAUSE_SECONDS
        if is_close and (word.end or 0) - (last.start or 0) <= _LONGEST_PHRASE:
            phrases[-1] = replace(last, text=f"{last.text} {word.text}", end=word.end)
        else:
            phrases.append(word)
    return phrases
