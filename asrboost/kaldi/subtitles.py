"""SRT subtitles from the words of a CTM."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterator

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.ctm import Interval

_LINE_LETTERS = 42
_MAX_SECONDS = 6.0
_PAUSE_SECONDS = 0.8


def read_words(ctm: str) -> dict[str, list[Interval]]:
    """Return each recording's words in their order. A recording with several channels has its channel appended."""
    by_channel: dict[tuple[str, str], list[Interval]] = {}
    for place, line in read_lines(ctm):
        if line.startswith(";;"):
            continue
        try:
            recording, channel, start, length, word, *_ = split_fields(line)
            if not (0 <= float(start) < math.inf and 0 <= float(length) < math.inf):
                raise ValueError
        except ValueError:
            raise InputError(f"{place}: expected a recording, a channel, two times and a word. Fix the line.") from None
        by_channel.setdefault((recording, channel), []).append((float(start), float(start) + float(length), word))
    channels = Counter(recording for recording, _ in by_channel)
    return {
        f"{recording}.{channel}" if channels[recording] > 1 else recording: sorted(words, key=lambda word: word[0])
        for (recording, channel), words in by_channel.items()
    }


def format_srt(words: list[Interval]) -> str:
    """A subtitle has at most two lines and six seconds, and ends at a pause."""
    blocks = []
    for number, cue in enumerate(_cues(words), 1):
        blocks.append(f"{number}\n{_clock(cue[0][0])} --> {_clock(cue[-1][1])}\n" + "\n".join(_lines(cue)) + "\n\n")
    return "".join(blocks)


def _cues(words: list[Interval]) -> Iterator[list[Interval]]:
    cue: list[Interval] = []
    for word in words:
        if cue and (
            word[0] - cue[-1][1] > _PAUSE_SECONDS or word[1] - cue[0][0] > _MAX_SECONDS or len(_lines([*cue, word])) > 2
        ):
            yield cue
            cue = []
        cue.append(word)
    if cue:
        yield cue


def _lines(cue: list[Interval]) -> list[str]:
    return textwrap.wrap(
        " ".join(word for _, _, word in cue), _LINE_LETTERS, break_long_words=False, break_on_hyphens=False
    )


def _clock(seconds: float) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02},{milliseconds % 1000:03}"
