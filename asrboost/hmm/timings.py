"""When each word and phone was spoken."""

import copy
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.ctm import Interval
from asrboost.kaldi.symbols import read_phones


@dataclass(frozen=True)
class Timings:
    """The start, end and label of each word and phone of an utterance, in seconds."""

    words: list[Interval]
    phones: list[Interval]


def read_spellings(lang: Path) -> dict[str, list[list[str]]]:
    """Return each word's pronunciations, from the lang folder's align_lexicon.txt."""
    spellings: dict[str, list[list[str]]] = {}
    for place, line in read_lines(lang / "phones/align_lexicon.txt"):
        fields = split_fields(line)
        if len(fields) < 3:
            raise InputError(f"{place}: expected a word twice, and its phones. Make the lang folder again.")
        spellings.setdefault(fields[0], []).append(fields[2:])
    if not spellings:
        raise InputError(f"{lang}/phones/align_lexicon.txt is empty. Make the lang folder again.")
    return spellings


class Timer:
    """Finds the words in a sequence of phones, by the lang folder's align_lexicon.txt."""

    def __init__(self, lang: Path, frame_shift: float) -> None:
        self._names = read_phones(lang / "phones.txt")
        self._shift = frame_shift
        self._spellings = read_spellings(lang)

    def with_spellings(self, spellings: dict[str, list[list[str]]]) -> "Timer":
        """Return a timer of these words, and of the same optional silence."""
        other = copy.copy(self)
        other._spellings = spellings | {"<eps>": self._spellings.get("<eps>", [])}
        return other

    def time(self, phones: Ints, starts: Ints, ends: Ints, known: list[str], written: list[str]) -> Timings:
        """Time the words and phones. ``known`` are the lexicon's words, and ``written`` the transcript's."""
        found, matched = self.words(phones, starts, ends, known)
        if not matched:
            raise InputError("phones/align_lexicon.txt does not match L.fst. Make the lang folder again.")
        words = [(start, end, word) for (start, end, _), word in zip(found, written, strict=True)]
        names = self._spell(phones)
        start_times = (starts * self._shift).tolist()
        end_times = (ends * self._shift).tolist()
        return Timings(words, list(zip(start_times, end_times, names, strict=True)))

    def words(self, phones: Ints, starts: Ints, ends: Ints, known: list[str]) -> tuple[list[Interval], bool]:
        """Return the words' times, and whether the phones spell the words. An unfinished path may not.

        The words after the last that matches then share the rest of the time evenly.
        """
        names = self._spell(phones)
        # For each count of words and of phones that can be reached: the ranges of the words so far.
        reached: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {(0, 0): ()}
        waiting = [(0, 0)]
        for done, at in waiting:  # The list grows as it is read.
            for word, step in [*((word, 1) for word in known[done : done + 1]), ("<eps>", 0)]:
                for spelling in self._spellings.get(word) or _marked_word(names, at):
                    end = at + len(spelling)
                    if names[at:end] == spelling and (done + step, end) not in reached:
                        reached[done + step, end] = reached[done, at] + ((at, end),) * step
                        waiting.append((done + step, end))
        done, at = max(reached)
        firsts = (starts * self._shift).tolist()
        lasts = (ends * self._shift).tolist()
        spans = [(firsts[first], lasts[end - 1]) for first, end in reached[done, at]]
        if done < len(known):
            rest = np.linspace(spans[-1][1] if spans else 0, max(lasts, default=0), len(known) - done + 1)
            spans += pairwise(rest.tolist())
        intervals = [(*span, word) for span, word in zip(spans, known, strict=True)]
        matched = done == len(known) and at == len(names)
        return intervals, matched

    def _spell(self, phones: Ints) -> list[str]:
        try:
            return [self._names[phone] for phone in phones.tolist()]
        except KeyError as error:
            raise InputError(f"phone {error} is not in phones.txt. Is it from another lang folder?") from None


def retime(timed: list[Interval], words: list[str], end: float) -> list[Interval]:
    """Give words the times of a sentence that is like them, in an utterance that lasts until ``end``.

    A run of other words shares the time of those that it replaces, by their letters. New words between two that stay
    share the time of the one before, or at the beginning of the one after.
    """
    if not timed:
        return _shared_out(0, end, words)
    runs: list[tuple[float, float, list[str]]] = []
    waiting: list[str] = []
    old = new = 0
    for block in Levenshtein.editops([word for _, _, word in timed], words).as_matching_blocks():
        if block.a > old:
            runs.append((timed[old][0], timed[block.a - 1][1], words[new : block.b]))
        else:
            (runs[-1][2] if runs else waiting).extend(words[new : block.b])
        old = block.a + block.size
        new = block.b + block.size
        runs += [(start, stop, [word]) for start, stop, word in timed[block.a : old]]
    runs[0][2][:0] = waiting
    return [span for run in runs for span in _shared_out(*run)]


def _shared_out(start: float, end: float, words: list[str]) -> list[Interval]:
    if not words:
        return []
    inner = start + (end - start) * np.cumsum(list(map(len, words)))[:-1] / sum(map(len, words))
    return list(zip([start, *inner.tolist()], [*inner.tolist(), end], words, strict=True))


def _marked_word(names: list[str], start: int) -> list[list[str]]:
    """A word that the lexicon lacks is known by its phones' marks of their places, if they have any."""
    if start >= len(names) or not names[start].endswith(("_B", "_S")):
        return []
    ends = (place + 1 for place in range(start, len(names)) if names[place].endswith(("_E", "_S")))
    return [names[start:end] for end in islice(ends, 1)]
