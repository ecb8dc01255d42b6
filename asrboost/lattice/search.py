"""Best paths, pruning and MBR on a lattice, under any costs of its arcs."""

from dataclasses import replace

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice import _core
from asrboost.lattice._paths import Paths
from asrboost.nbest.scales import Scales

_MBR_CELLS = 10_000_000
"""The most pairs of a state and a place in the sentence that MBR may hold. A larger lattice is pruned for it."""


def arc_terms(lattice: Lattice) -> Floats:
    """Return (arcs, 3): what the LM scale, the acoustic scale and the word penalty multiply."""
    return np.column_stack([lattice.costs.astype(float), lattice.words != 0])


def first_pass_costs(lattice: Lattice, first_pass: Scales) -> Floats:
    """Return each arc's cost. One that is infinite stays so, whatever the scales."""
    terms = arc_terms(lattice)
    is_finite = np.isfinite(terms).all(axis=1)
    return np.where(is_finite, np.nan_to_num(terms, posinf=0) @ first_pass.scales, np.inf)


def best_paths(lattice: Lattice, costs: Floats, count: int) -> list[Ints]:
    """Return the arcs of the best paths that have distinct words."""
    numbers = np.arange(len(costs) + 1)
    by_number = replace(
        lattice,
        costs=np.column_stack([costs, np.zeros(len(costs))]).astype(np.float32),
        offsets=numbers,
        transition_ids=numbers[:-1].astype(np.int32),
    )
    _, _, arcs, lengths = Paths(by_number).n_best(count, 0, 0)
    return np.split(arcs, np.cumsum(lengths))[:-1]


def words_of(lattice: Lattice, arcs: Ints) -> list[int]:
    """Return the words along a path."""
    return list(filter(None, lattice.words[arcs].tolist()))


def take_arcs(lattice: Lattice, arcs: Ints) -> tuple[Lattice, Ints, Ints]:
    """Return the lattice of some arcs, sorted topologically from state 0. Each arc must lie on a path of them.

    Also return the old number of each of its arcs, and of each of its states.
    """
    is_used = np.zeros(lattice.num_states, bool)
    is_used[lattice.sources[arcs]] = True
    order = lattice.topological_order()
    states = order[is_used[order]]
    numbers = np.full(lattice.num_states + 1, FINAL, np.int32)  # FINAL indexes the last, and stays.
    numbers[states] = np.arange(len(states))
    arcs = arcs[np.lexsort((lattice.targets[arcs] == FINAL, numbers[lattice.sources[arcs]]))]
    lengths = np.diff(lattice.offsets)[arcs]
    taken = Lattice(
        0,
        len(states),
        numbers[lattice.sources[arcs]],
        numbers[lattice.targets[arcs]],
        lattice.words[arcs],
        lattice.costs[arcs],
        offsets_of(lengths),
        lattice.transition_ids[ragged_range(lattice.offsets[arcs], lengths)],
    )
    return taken, arcs, states


def best_arcs(lattice: Lattice, costs: Floats, count: int) -> Ints:
    """Return at most ``count`` arcs, those on the best paths, and the whole best path however long it is."""
    through = _core.costs_through(lattice, costs)
    if count < len(costs):
        is_kept = through < np.partition(through, count)[count]
        for path in best_paths(lattice, costs, 1):
            is_kept[path] = True
        # Rounding may have cut a path in two, so the dead ends are sought again.
        through = _core.costs_through(lattice, np.where(is_kept, costs, np.inf))
    return np.flatnonzero(np.isfinite(through))


class LatticeMbr:
    """The posteriors exp(−cost) over the paths of a sorted lattice."""

    def __init__(self, lattice: Lattice, costs: Floats) -> None:
        self._best_words = words_of(lattice, best_paths(lattice, costs, 1)[0])
        self._arcs: Ints = np.arange(len(costs))
        max_states = _MBR_CELLS // (2 * len(self._best_words) + 2)
        self.is_pruned = lattice.num_states > max_states
        if self.is_pruned:
            lattice, self._arcs, _ = take_arcs(lattice, best_arcs(lattice, costs, max_states))
        self._decoder = _core.MbrDecoder(lattice, costs[self._arcs])

    def decode(self) -> Ints:
        """Return the arcs of the path with the fewest expected word errors."""
        return self._arcs[self._decoder.decode(self._best_words)]

    def posteriors(self, words: list[int]) -> Floats:
        """Return the posterior of each word of a sentence."""
        return self._decoder.posteriors(words)


def tree_of_paths(lattice: Lattice, paths: list[Ints]) -> Lattice:
    """Return a lattice of just these paths, which share their beginnings. Its arcs must have one label each."""
    nodes: dict[tuple[int, int], int] = {}
    for path in paths:
        node = 0
        for arc in path.tolist():
            node = nodes.setdefault((node, arc), len(nodes) + 1)
    sources, arcs = np.array(list(nodes), np.int32).T
    is_final = lattice.targets[arcs] == FINAL
    states = np.append([0], np.cumsum(~is_final)).astype(np.int32)  # A final weight leads to no state.
    targets = np.where(is_final, FINAL, states[1:]).astype(np.int32)
    order = np.lexsort((is_final, sources))
    arcs = arcs[order]
    return Lattice(
        0,
        int(states[-1]) + 1,
        states[sources[order]],
        targets[order],
        lattice.words[arcs],
        lattice.costs[arcs],
        np.arange(len(arcs) + 1),
        lattice.transition_ids[arcs],
    )
