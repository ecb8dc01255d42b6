"""A back-off n-gram model as arrays, the form in which it is estimated, pruned and written."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.lm._table import NgramTable

BEGIN = "<s>"
END = "</s>"
UNKNOWN = "<unk>"
LOG_ZERO = -99.0


@dataclass(frozen=True)
class Level:
    """The n-grams of one order, a row each. The weights are logarithms to base 10."""

    histories: Ints
    """The row, in the level below, of all words but the last. A unigram has 0."""
    words: Ints
    log_probs: Floats
    backoffs: Floats


@dataclass(frozen=True)
class Ngrams:
    words: list[str]
    levels: list[Level]

    @staticmethod
    def of(table: NgramTable) -> "Ngrams":
        histories, *others = table.columns()
        levels = []
        below = 0
        for first, end in pairwise([*table.level_starts, len(histories)]):
            words, log_probs, backoffs = (column[first:end] for column in others)
            levels.append(Level(histories[first:end] - below, words, log_probs, backoffs))  # type: ignore[arg-type]
            below = first
        return Ngrams(table.words, levels)

    def __len__(self) -> int:
        return sum(len(level.words) for level in self.levels)

    def spelt(self, order: int, rows: Ints | slice) -> Ints:
        """Return (rows, order): the words of some n-grams."""
        columns = []
        for level in reversed(self.levels[:order]):
            columns.append(level.words[rows])
            rows = level.histories[rows]
        return np.column_stack(columns[::-1])

    def subset(self, masks: list[Bools]) -> "Ngrams":
        """Keep the n-grams that each level's mask marks, unless their history goes."""
        levels = []
        kept = np.ones(1, bool)
        for level, mask in zip(self.levels, masks, strict=True):
            new_rows = np.cumsum(kept) - 1
            kept = mask & kept[level.histories]
            histories = new_rows[level.histories[kept]]
            levels.append(Level(histories, level.words[kept], level.log_probs[kept], level.backoffs[kept]))
        return Ngrams(self.words, levels)
