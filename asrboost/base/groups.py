"""Sums, softmaxes and winners within runs of an array, such as N-best lists that stand end to end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Array, Floats, Ints


@dataclass(frozen=True)
class Groups:
    """Samples in runs, of which each is one choice. Arrays may have a further axis, for several models at once."""

    offsets: Ints

    @property
    def starts(self) -> Ints:
        return self.offsets[:-1]

    @cached_property
    def _sizes(self) -> Ints:
        return np.diff(self.offsets)

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def spread(self, values: Array) -> Array:
        """Give each sample its group's value."""
        return np.repeat(values, self._sizes, axis=0)

    def softmax(self, scores: Floats) -> Floats:
        odds = np.exp(scores - self.spread(np.maximum.reduceat(scores, self.starts)))
        return odds / self.spread(self.sums(odds))

    def winners(self, scores: Floats) -> Ints:
        """Return each group's sample with the highest score, the first among equals."""
        is_best = scores == self.spread(np.maximum.reduceat(scores, self.starts))
        return np.minimum.reduceat(np.where(is_best, np.arange(len(scores)), len(scores)), self.starts)
