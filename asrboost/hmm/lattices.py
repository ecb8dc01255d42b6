"""From the decoder's state-level lattice to the compact word lattice that Kaldi stores."""

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range
from asrboost.hmm._determinize import Determinizer
from asrboost.kaldi import _fst
from asrboost.kaldi.lattice import FINAL, Lattice

MAX_ARCS = 20_000
"""A lattice that would be larger gets, in effect, a narrower beam."""


def word_lattice(start: int, arcs: Ints, costs: Floats, scale: float, beam: float) -> Lattice:
    """Determinise what ``Decoder.raw_lattice`` returns."""
    numbers, order = _renumber(arcs)
    sources = numbers[arcs[order, 0]]
    targets = numbers[arcs[order, 1]]
    first = offsets_of(np.bincount(sources, minlength=len(numbers) - 1))
    labels = arcs[order, 2]
    words = arcs[order, 3]
    determinizer = Determinizer(first, targets, labels, words, costs[order], scale)
    arcs, costs, lengths, ids = determinizer.run(numbers[start], beam, MAX_ARCS)
    kept = _leading_to_the_end(arcs)
    numbers, order = _renumber(arcs[kept])
    order = kept[order]
    sources = numbers[arcs[order, 0]]
    targets = numbers[arcs[order, 1]]
    ids = ids[ragged_range(offsets_of(lengths)[order], lengths[order])]
    size = int(sources.max()) + 1
    return Lattice(0, size, sources, targets, arcs[order, 2], costs[order], offsets_of(lengths[order]), ids)


def _renumber(arcs: Ints) -> tuple[Ints, Ints]:
    """Number the states that have arcs in topological order. Return the numbers, and the arcs' new order."""
    counts = np.bincount(arcs[:, 0])
    states = _fst.topological_order(offsets_of(counts), arcs[np.argsort(arcs[:, 0], kind="stable"), 1])
    states = states[counts[states] > 0]
    numbers = np.full(len(counts) + 1, FINAL, np.int32)  # The extra one maps FINAL to itself.
    numbers[states] = np.arange(len(states))
    return numbers, np.lexsort((arcs[:, 1] == FINAL, numbers[arcs[:, 0]]))


def _leading_to_the_end(arcs: Ints) -> Ints:
    """Return the indices of the arcs from which a final state can be reached."""
    kept = np.arange(len(arcs))
    size = int(arcs[:, :2].max()) + 2
    while True:
        alive = np.zeros(size, bool)
        alive[arcs[kept, 0]] = alive[FINAL] = True
        if alive[arcs[kept, 1]].all():
            return kept
        kept = kept[alive[arcs[kept, 1]]]
