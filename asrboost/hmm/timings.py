"""When each word and phone was spoken, as CTM lines and Praat TextGrids."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.datadir import Recording
from asrboost.kaldi.symbols import read_phones

Interval = tuple[float, float, str]
"""Start and end in seconds, and the label."""


@dataclass(frozen=True)
class Timings:
    words: list[Interval]
    phones: list[Interval]


def read_spellings(lang: Path) -> dict[str, list[list[str]]]:
    spellings: dict[str, list[list[str]]] = {}
    for place, line in read_lines(lang / "phones/align_lexicon.txt"):
        if len(fields := split_fields(line)) < 3:
            raise InputError(f"{place}: expected a word twice, and its phones. Make the lang folder again.")
        spellings.setdefault(fields[0], []).append(fields[2:])
    return spellings


class Timer:
    """Finds the words in a sequence of phones, by the lang folder's align_lexicon.txt."""

    def __init__(self, lang: Path, frame_shift: float) -> None:
        self._names, self._shift = read_phones(lang / "phones.txt"), frame_shift
        self._spellings = read_spellings(lang)

    def time(self, phones: Ints, starts: Ints, ends: Ints, known: list[str], written: list[str]) -> Timings:
        """``known`` are the words as the lexicon has them, and ``written`` as the transcript does."""
        found, matched = self.words(phones, starts, ends, known)
        if not matched:
            raise InputError("phones/align_lexicon.txt does not match L.fst. Make the lang folder again.")
        words = [(start, end, word) for (start, end, _), word in zip(found, written, strict=True)]
        names = [self._names[phone] for phone in phones.tolist()]
        return Timings(
            words, list(zip((starts * self._shift).tolist(), (ends * self._shift).tolist(), names, strict=True))
        )

    def words(self, phones: Ints, starts: Ints, ends: Ints, known: list[str]) -> tuple[list[Interval], bool]:
        """Also tell whether the phones spell the words. A decoder's unfinished path may not.

        The words after the last that matches then share the rest of the time evenly.
        """
        names = [self._names[phone] for phone in phones.tolist()]
        # For each count of words and of phones that can be reached: the ranges of the words so far.
        reached: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {(0, 0): ()}
        waiting = [(0, 0)]
        for done, at in waiting:  # The list grows as it is read.
            for word, step in [*((word, 1) for word in known[done : done + 1]), ("<eps>", 0)]:
                for spelling in self._spellings.get(word, ()):
                    end = at + len(spelling)
                    if names[at:end] == spelling and (done + step, end) not in reached:
                        reached[done + step, end] = reached[done, at] + ((at, end),) * step
                        waiting.append((done + step, end))
        done, at = max(reached)
        firsts, lasts = (starts * self._shift).tolist(), (ends * self._shift).tolist()
        spans = [(firsts[first], lasts[end - 1]) for first, end in reached[done, at]]
        if done < len(known):
            rest = np.linspace(spans[-1][1] if spans else 0, max(lasts, default=0), len(known) - done + 1)
            spans += pairwise(rest.tolist())
        return [(*span, word) for span, word in zip(spans, known, strict=True)], (done, at) == (len(known), len(names))


def format_ctm(key: str, recording: Recording | None, intervals: list[Interval]) -> bytes:
    """Times count from the start of the recording, if the utterance is a segment of one."""
    name, channel, offset = key, 1, 0.0
    if recording and recording.name:
        name, channel, offset = recording.name, (recording.channel or 0) + 1, recording.start
    lines = (f"{name} {channel} {offset + start:.3f} {end - start:.3f} {label}\n" for start, end, label in intervals)
    return "".join(lines).encode()


def format_textgrid(timings: Timings) -> str:
    """Return Praat's long text form. A tier has no gaps, so pauses are intervals with no text."""
    total = timings.phones[-1][1]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {total:.3f}"]
    lines += ["tiers? <exists>", "size = 2", "item []:"]
    for number, (name, intervals) in enumerate([("words", timings.words), ("phones", timings.phones)], 1):
        filled: list[Interval] = []
        for start, end, label in [*intervals, (total, total, "")]:
            pause = (filled[-1][1] if filled else 0.0, start, "")
            filled += [interval for interval in (pause, (start, end, label)) if interval[1] > interval[0]]
        lines += [f"    item [{number}]:", '        class = "IntervalTier"', f'        name = "{name}"']
        lines += ["        xmin = 0", f"        xmax = {total:.3f}", f"        intervals: size = {len(filled)}"]
        for index, (start, end, label) in enumerate(filled, 1):
            text = label.replace('"', '""')
            lines += [
                f"        intervals [{index}]:",
                f"            xmin = {start:.3f}",
                f"            xmax = {end:.3f}",
            ]
            lines.append(f'            text = "{text}"')
    return "\n".join([*lines, ""])


def textgrid_name(key: str) -> str:
    """Return a file name that stays inside its folder, whatever the key."""
    return key.replace("%", "%25").replace("/", "%2F") + ".TextGrid"
