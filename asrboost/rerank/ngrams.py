"""The features of section 3.2: how often each n-gram occurs in a hypothesis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Ints, offsets_of, ragged_range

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
        names, owners, columns = self._occurrences(sentences)
        counts = csr_array((np.ones(len(owners), np.float32), (owners, columns)), (len(sentences), len(names)))
        if not self.binary:
            return [(name, 0) for name in names], counts
        times = counts.data.astype(np.int64)
        levels = ragged_range(np.zeros_like(times), times)
        found, columns = np.unique(levels * len(names) + np.repeat(counts.indices, times), return_inverse=True)
        features = [(names[code % len(names)], code // len(names) + 1) for code in found.tolist()]
        rows = np.ones(len(columns), np.float32), columns, offsets_of(times)[counts.indptr]
        return features, csr_array(rows, (len(sentences), len(features)))

    def _occurrences(self, sentences: Sequence[Sequence[str]]) -> tuple[list[str], Ints, Ints]:
        """Return the n-grams' names, and for each occurrence its sentence and its n-gram."""
        padded = [(START, *("".join(words) if self.characters else words), END) for words in sentences]
        numbers = dict(zip(dict.fromkeys(chain.from_iterable(padded)), count()))
        tokens = np.fromiter(map(numbers.__getitem__, chain.from_iterable(padded)), np.int64)
        owner = np.repeat(np.arange(len(padded)), [len(words) for words in padded])
        names = list(numbers)
        starts = np.arange(len(tokens))
        ids = tokens
        owners = [owner]
        columns = [ids]
        for length in range(1, self.order):  # Extend each n-gram by its next token, where the sentence has one.
            goes_on = np.append(owner, -1)[starts + length] == owner[starts]
            starts = starts[goes_on]
            pairs, ids = np.unique(ids[goes_on] * len(numbers) + tokens[starts + length], return_inverse=True)
            ids = ids + len(names)
            names += [f"{names[pair // len(numbers)]} {names[pair % len(numbers)]}" for pair in pairs.tolist()]
            owners.append(owner[starts])
            columns.append(ids)
        return names, np.concatenate(owners), np.concatenate(columns)
