"""Group timed words into the cues of subtitles, and write those as SRT or WebVTT."""

import html
import math
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from asrboost.text.scripts import join_written, split_clusters
from asrboost.text.written import closes_sentence, is_stop, without_markup

TimedWord = tuple[float, float, str]
_LINE_COLUMNS = 42
_MAX_SECONDS = 6.0
_PAUSE_SECONDS = 0.8
"""A longer pause always ends a cue."""
_CUE_COST = 3.0
"""What a further cue costs. A break costs up to 2, and less at a comma or a pause."""


@dataclass(frozen=True)
class Cue:
    start: float
    end: float
    lines: list[str]


def width_of(text: str) -> int:
    """Return the columns that a text fills. Chinese, Japanese and Korean letters take two, and accents none."""
    visible = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in visible)


def make_cues(words: Iterable[TimedWord]) -> Iterator[Cue]:
    """Yield cues of at most two lines and six seconds. Each sentence and each long pause ends one."""
    run: list[TimedWord] = []
    for start, end, text in words:
        if not (plain := without_markup(text).strip()):
            continue
        if run and (start - run[-1][1] > _PAUSE_SECONDS or closes_sentence(run[-1][2])):
            yield from _split_run(run)
            run = []
        run += _within_a_line(start, end, plain)
    yield from _split_run(run)


def _within_a_line(start: float, end: float, text: str) -> list[TimedWord]:
    """A word of a script with no spaces may be a whole phrase, whose letters then share its time."""
    parts = split_clusters(text) if width_of(text) > _LINE_COLUMNS else [text]
    step = (end - start) / len(parts)
    return [(start + step * number, start + step * (number + 1), part) for number, part in enumerate(parts)]


def _split_run(words: list[TimedWord]) -> list[Cue]:
    """Find the cheapest breaks by dynamic programming."""
    best: list[tuple[float, int, list[str]]] = [(0.0, 0, [])]
    for end in range(1, len(words) + 1):
        options = []
        for start in range(end - 1, -1, -1):
            lines = _lines(words[start:end])
            if start < end - 1 and (not lines or words[end - 1][1] - words[start][0] > _MAX_SECONDS):
                break
            lines = lines or [words[start][2]]
            fullness = sum(map(width_of, lines)) / (2 * _LINE_COLUMNS)
            cost = _CUE_COST + fullness**2 + (_break_cost(words[start - 1], words[start]) if start else 0)
            options.append((best[start][0] + cost, start, lines))
        best.append(min(options))
    cues = []
    end = len(words)
    while end:
        _, start, lines = best[end]
        cues.append(Cue(words[start][0], min(words[end - 1][1], words[start][0] + _MAX_SECONDS), lines))
        end = start
    return cues[::-1]


def _break_cost(before: TimedWord, after: TimedWord) -> float:
    """A short word mostly belongs to the word after it, or in a script with no spaces to the one before."""
    if is_stop(before[2]) and not closes_sentence(before[2]):
        return 2.0
    if unicodedata.category(before[2][-1]).startswith("P"):
        return 0.0
    is_spaced = " " in join_written([before[2], after[2]])
    is_bound = len(before[2]) <= 3 if is_spaced else len(after[2].rstrip("、。，")) <= 2
    return (1.5 + 0.5 * is_bound) * math.exp(-4 * max(after[0] - before[1], 0))


def _lines(words: Sequence[TimedWord]) -> list[str]:
    """Return one line, or two of about one length, or none if the words need more."""
    texts = [text for _, _, text in words]
    whole = join_written(texts)
    width = width_of(whole)
    if width <= _LINE_COLUMNS:
        return [whole]
    options = []
    first = width_of(texts[0])
    for at, (before, after) in enumerate(pairwise(words), 1):
        gap = len(join_written([before[2], after[2]])) - len(before[2]) - len(after[2])
        second = width - first - gap
        if max(first, second) <= _LINE_COLUMNS:
            options.append((abs(first - second) / _LINE_COLUMNS + _break_cost(before, after) / 2, at))
        first += gap + width_of(after[2])
    if not options:
        return []
    _, at = min(options)
    return [join_written(texts[:at]), join_written(texts[at:])]


def format_srt(number: int, cue: Cue) -> str:
    """Return a cue of an SRT file. They are numbered from 1."""
    return f"{number}\n{_clock(cue.start, ',')} --> {_clock(cue.end, ',')}\n" + "\n".join(cue.lines) + "\n\n"


def format_vtt(cue: Cue) -> str:
    """Return a cue of a WebVTT file."""
    text = html.escape("\n".join(cue.lines), quote=False)
    return f"{_clock(cue.start, '.')} --> {_clock(cue.end, '.')}\n{text}\n\n"


def _clock(seconds: float, point: str) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02}{point}{milliseconds % 1000:03}"
