"""What is made of a rescored lattice: a list with the chosen words, and a Kaldi lattice with the new costs."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.fusion.combine import Scores
from asrboost.fusion.confidence import FLAT_SCALE
from asrboost.fusion.scored_lattices import ScoredLattice
from asrboost.fusion.weights import FIRST_PASS_LISTS, WHOLE_LATTICE, Weights
from asrboost.kaldi.lattice import Lattice
from asrboost.lattice.search import LatticeMbr, words_of
from asrboost.nbest.choices import LatticeChoice
from asrboost.nbest.folder import NBest

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DrawnList:
    nbest: NBest
    scores: Scores
    paths: list[Ints]
    """The arcs of each hypothesis."""


def draw_list(
    item: ScoredLattice, weights: Weights, first_pass: Weights, others: Sequence[Weights], count: int
) -> DrawnList:
    """Return the best sentences of a lattice in the first pass's order, with what each system chooses on the lattice.

    The list always has the first pass's best path, and the choices of ``weights``, of its baseline and of ``others``.
    """
    systems = [weights, weights.mbr_baseline(first_pass), *others]
    chosen = {system.fingerprint: item.choose(system) for system in systems if system.search == WHOLE_LATTICE}
    paths: dict[tuple[int, ...], Ints] = {}
    for path in [*item.best_paths(first_pass, 1), *chosen.values()]:
        paths.setdefault(tuple(words_of(item.lattice, path)), path)
    for path in item.best_paths(first_pass if weights.search == FIRST_PASS_LISTS else weights, count):
        if len(paths) < count:
            paths.setdefault(tuple(words_of(item.lattice, path)), path)

    first_pass_costs = item.costs(first_pass)
    best, *rest = paths
    order = [best, *sorted(rest, key=lambda words: first_pass_costs[paths[words]].sum())]
    choices = {}
    for fingerprint, path in chosen.items():
        words = words_of(item.lattice, path)
        is_rescored = fingerprint == weights.fingerprint
        posteriors = _word_posteriors(item, words, weights, first_pass_costs) if is_rescored else np.zeros(0)
        choices[fingerprint] = LatticeChoice(order.index(tuple(words)) + 1, posteriors)
    ordered = [paths[words] for words in order]
    nbest, scores = item.as_list(ordered)
    return DrawnList(replace(nbest, choices=choices), scores, ordered)


def _word_posteriors(item: ScoredLattice, words: list[int], weights: Weights, first_pass_costs: Floats) -> Floats:
    """Return (words, 3), the posteriors that the confidences are made from."""
    costs = item.costs(weights)
    views = (costs, FLAT_SCALE * costs, FLAT_SCALE * first_pass_costs)
    columns = []
    for view in views:
        decoder = LatticeMbr(item.lattice, view)
        columns.append(decoder.posteriors(words))
    if decoder.is_pruned:
        log.warning(
            "%s: its lattice is too long to weigh whole, so its words' confidences are too high. Decode it in pieces "
            "from segment-speech",
            item.utterance,
        )
    return np.column_stack(columns)


def with_new_costs(item: ScoredLattice, weights: Weights, first_pass: Weights, acoustic: Collection[str]) -> Lattice:
    """Put the ``acoustic`` tables into the acoustic costs, and the others and the word penalty into the graph costs.

    At the first pass's acoustic scale, with no word penalty, a path then costs minus its fused total.
    """
    acoustic_costs = weights.acoustic_scale * item.terms[:, 1]
    for name in sorted(acoustic):
        if any(weights.scores.get(name, ())):
            acoustic_costs += item.table_costs(name, weights)
    graph_costs = item.costs(weights) - acoustic_costs
    costs = np.column_stack([graph_costs, acoustic_costs / (first_pass.acoustic_scale or 1)])
    return replace(item.lattice, costs=costs.astype(np.float32), properties=None)
