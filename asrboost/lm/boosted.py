"""A language model of boosted stumps.

Each stump asks whether the word at one distance back is in a set, and each answer votes for every next word. The
probabilities are the softmax of the unigram's log probabilities plus all the votes. Words that answer alike share
what is learnt about them, and a far word is no sparser than a near one. An n-gram has neither of these.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of, sum_rows
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting, whole

FORMAT = "asrboost-boosted-lm"
VERSION = 1
MAX_HISTORY = 16
MAX_UNITS = 4000
BOUNDARY = 0
"""The unit that ends a sentence, and that fills the history before its start."""
_OTHER = 1
_MIN_WORD_COUNT = 2
_MIN_ENDING_COUNT = 15
_ENDING_LETTERS = 3
_BLOCK = 512
"""So many histories are normalised at a time."""


@dataclass(frozen=True)
class Units:
    """What the model predicts. A frequent word is a unit, and the other words are pooled by their last letters."""

    words: tuple[str, ...]
    endings: tuple[str, ...]

    @staticmethod
    def of_text(sentences: Iterable[Sequence[str]], max_units: int) -> "Units":
        """Choose the units. A tenth of them is kept for the endings."""
        counts = Counter(word for sentence in sentences for word in sentence)
        words = _most_frequent(counts, _MIN_WORD_COUNT, max_units - max_units // 10 - 2)
        rare = counts.keys() - set(words)
        ending_counts = Counter(ending for word in rare for ending in set(_endings_of(word)))
        return Units(words, _most_frequent(ending_counts, _MIN_ENDING_COUNT, max_units // 10))

    def __len__(self) -> int:
        return 2 + len(self.words) + len(self.endings)

    def number(self, word: str) -> int:
        if word in self._word_numbers:
            return self._word_numbers[word]
        known = (self._ending_numbers[ending] for ending in _endings_of(word) if ending in self._ending_numbers)
        return next(known, _OTHER)

    def events(self, sentences: Iterable[Sequence[str]], history: int) -> Ints:
        """Return (words and sentence ends, 1 + history): each one's unit, and then those before it, nearest first."""
        stream = []
        places: list[int] = []
        for sentence in sentences:
            stream += [BOUNDARY] * history
            places += range(len(stream), len(stream) + len(sentence) + 1)
            stream += [*map(self.number, sentence), BOUNDARY]
        return np.array(stream, np.int32)[np.array(places, int)[:, None] - np.arange(1 + history)]

    @cached_property
    def _word_numbers(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words, 2)}

    @cached_property
    def _ending_numbers(self) -> dict[str, int]:
        return {ending: number for number, ending in enumerate(self.endings, 2 + len(self.words))}


def _most_frequent(counts: Counter[str], min_count: int, limit: int) -> tuple[str, ...]:
    frequent = [name for name, count in counts.items() if count >= min_count]
    return tuple(sorted(frequent, key=lambda name: (-counts[name], name))[:limit])


def _endings_of(word: str) -> list[str]:
    return [word[-letters:] for letters in range(_ENDING_LETTERS, 0, -1)]


@dataclass(frozen=True)
class BoostedLm:
    units: Units
    history: int
    unigram: Floats
    """The units' log probabilities with no history."""
    distances: Ints
    """(rounds,): how many words back each stump looks."""
    sets: Bools
    """(rounds, units): the units that answer yes."""
    votes: Floats
    """float32 (rounds, 2, units): the votes for each next unit, after no and after yes."""

    def odds(self, histories: Ints) -> Floats:
        """Return (histories, units), in proportion to each next unit's probability. The nearest word is first."""
        logits = np.tile(self.unigram.astype(np.float32), (len(histories), 1))
        for table, units in zip(self._tables, histories.T, strict=True):
            logits += table[units]
        logits -= logits.max(axis=1, keepdims=True)
        return np.exp(np.maximum(logits, -40, out=logits), out=logits)

    def score_events(self, events: Ints) -> Floats:
        """Return (events, 2): the unit's log probability after its history, and with none."""
        histories, numbers = np.unique(events[:, 1:], axis=0, return_inverse=True)
        numbers = numbers.ravel()
        probabilities = np.empty(len(events))
        for first in range(0, len(histories), _BLOCK):
            odds = self.odds(histories[first : first + _BLOCK])
            chosen = np.flatnonzero((first <= numbers) & (numbers < first + _BLOCK))
            rows = numbers[chosen] - first
            probabilities[chosen] = odds[rows, events[chosen, 0]] / odds.sum(axis=1)[rows]
        return np.column_stack([np.log(probabilities), self.unigram[events[:, 0]]])

    def score_sentences(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """Return (sentences, 2), the sums of ``score_events``."""
        offsets = offsets_of([len(sentence) + 1 for sentence in sentences])
        return sum_rows(self.score_events(self.units.events(sentences, self.history)), offsets)

    @cached_property
    def _tables(self) -> list[Floats]:
        """For each distance, (units, units): the summed votes, by the word there and the next word."""
        tables = []
        for distance in range(1, self.history + 1):
            sets = self.sets[self.distances == distance].astype(np.float32)
            votes = self.votes[self.distances == distance]
            tables.append((1 - sets).T @ votes[:, 0] + sets.T @ votes[:, 1])
        return tables


def save_boosted_lm(name: str | Path, model: BoostedLm) -> None:
    header = {"history": model.history, "words": model.units.words, "endings": model.units.endings}
    arrays = {
        "unigram": model.unigram,
        "distances": model.distances,
        "sets": np.packbits(model.sets, axis=1),
        "votes": model.votes.astype(np.float16),
    }
    write_bundle(name, FORMAT, VERSION, Bundle(header, arrays))


def load_boosted_lm(name: str | Path) -> BoostedLm:
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        units = Units(tuple(map(str, bundle.header["words"])), tuple(map(str, bundle.header["endings"])))
        history = whole(bundle.header["history"], 1, MAX_HISTORY)
        size = whole(len(units), 2, MAX_UNITS)
        unigram = np.asarray_chkfinite(bundle.arrays["unigram"], np.float32)
        votes = np.asarray_chkfinite(bundle.arrays["votes"], np.float32)
        distances = bundle.arrays["distances"]
        packed_sets = bundle.arrays["sets"]
        rounds = len(distances)
        shapes = (unigram.shape, distances.shape, packed_sets.shape, votes.shape)
        if shapes != ((size,), (rounds,), (rounds, (size + 7) // 8), (rounds, 2, size)):
            raise ValueError("its stumps do not fit its words")
        if not np.isin(distances, range(1, history + 1)).all():
            raise ValueError("its stumps look beyond its history")
        sets = np.unpackbits(packed_sets, axis=1, count=size).astype(bool)
        return BoostedLm(units, history, unigram, distances, sets, votes)
