"""The words of a CTM, for subtitles."""

import math
from collections import Counter

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.ctm import Interval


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
