"""A compact lattice, as arrays."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.kaldi import _fst

FINAL = -1
"""The target of an arc that stands for a state's final weight."""


@dataclass(frozen=True)
class Lattice:
    """Arcs sorted by source state. A final weight is one more arc, to ``FINAL``, with no word."""

    start: int
    """-1 in an empty lattice."""
    num_states: int
    sources: Ints
    targets: Ints
    words: Ints
    costs: Floats
    """float32, (arcs, 2): the graph cost and the unscaled acoustic cost."""
    offsets: Ints
    """int64, (arcs + 1,): arc a covers the frames ``transition_ids[offsets[a]:offsets[a + 1]]``."""
    transition_ids: Ints
    properties: int | None = None
    """OpenFst's property bits as read from a binary file, kept so that a copy is exact."""

    def first_arcs(self) -> Ints:
        """Return int64 ``first`` such that state s owns the arcs ``first[s]:first[s + 1]``."""
        return np.searchsorted(self.sources, np.arange(self.num_states + 1)).astype(np.int64)

    def topological_order(self) -> Ints:
        order = _fst.topological_order(self.first_arcs(), self.targets)
        if len(order) < self.num_states:
            raise InputError("the lattice has a cycle. Give lattices that a decoder wrote.")
        return order

    def alignment(self, arc: int) -> Ints:
        return self.transition_ids[self.offsets[arc] : self.offsets[arc + 1]]
