"""The features of section 3.2: how often each n-gram occurs in a hypothesis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Ints, offsets_of
from asrboost.rerank._counts import Counter

START, END = "<s>", "</s>"
MAX_ORDER = 9
Feature = tuple[str, int]
"""An n-gram, spelt with spaces, and k for the binary feature "at least k times", or 0 for the count itself."""


@dataclass(frozen=True)
class Ngrams:
    """Which n-grams are counted, and whether a count becomes binary features."""

    order: int
    characters: bool
    """Count characters, ignoring spaces, instead of words."""
    binary: bool

    def count(self, sentences: Sequence[Sequence[str]]) -> tuple[list[Feature], csr_array]:
        """Return the features that occur, and their values as float32 (sentences, features)."""
        counter = NgramCounter(self)
        counter.add_list(sentences, None)
        rows = counter.take_rows()
        present = np.flatnonzero(counter.lists_with())
        return counter.features(present), rows[:, present]


class NgramCounter:
    """Collects the features of lists as the rows of a matrix. A feature's column is fixed when it first occurs."""

    def __init__(self, ngrams: Ngrams) -> None:
        self._characters = ngrams.characters
        self._counter = Counter(ngrams.order, ngrams.binary, START, END)

    def add_list(self, sentences: Sequence[Sequence[str]], best: int | None) -> None:
        """Add a row for each sentence, less that of the sentence ``best``, if one is named."""
        self._counter.add_list(map("".join, sentences) if self._characters else sentences, -1 if best is None else best)

    def take_rows(self) -> csr_array:
        """Return the float32 rows since the last call, with a column for each feature so far."""
        sizes, columns, values = self._counter.take_rows()
        offsets = offsets_of(sizes)
        if len(values) < 1 << 31:  # Otherwise SciPy would widen the columns too.
            offsets = offsets.astype(np.int32)
        return csr_array((values, columns, offsets), (len(sizes), len(self.lists_with())))

    def lists_with(self) -> Ints:
        """Return, for each column, the number of lists that have its feature."""
        return self._counter.lists_with()

    def features(self, columns: Ints) -> list[Feature]:
        """Return the features of some columns."""
        return self._counter.features(columns.tolist())
