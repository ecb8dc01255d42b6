"""The rounds of Discrete AdaBoost, plain or with subclasses (Fujimura et al., 2013, section 2)."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from asrboost.base.arrays import Array, Bools, Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.threads import ThreadPool
from asrboost.stumps.binning import Binned
from asrboost.stumps.checks import check_count
from asrboost.stumps.history import History
from asrboost.stumps.layout import Layout
from asrboost.stumps.model import Stumps
from asrboost.stumps.search import MAX_LANES, TOTAL_WEIGHT, StumpSearch

MAX_SAMPLES = 1 << 26
"""Beyond this, a weight that is rounded to an integer would keep too few digits."""
_SHORT_PLAIN, _SHORT_SUBCLASS, _SHORT_BINS = 4096, 40_000, 64
"""From these many samples, and up to these many bins, 16-bit weights are the faster."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Course:
    classes: Array
    """The labels to train for."""
    rounds: int
    learning_rate: float
    short: bool
    lanes: int = MAX_LANES
    """Classes that train at a time. Fewer need less memory, and give the same model."""


def classes_to_train(labels: Array, false: Bools) -> Array:
    """Return the labels that have true examples, sorted."""
    check_count("the number of samples", len(labels), 2, MAX_SAMPLES)
    if len(classes := np.unique(labels[~false])) < 2:
        raise InputError("the samples have fewer than two different labels. Give examples of each class.")
    return classes


def can_be_short(layout: Layout, bins: int, exact: bool) -> bool:
    least = _SHORT_PLAIN if layout.order is None else _SHORT_SUBCLASS
    return layout.contexts.shape[1] >= least and bins <= _SHORT_BINS and (layout.order is None or not exact)


def run_rounds(
    binned: Binned,
    layout: Layout,
    labels: Array,
    false: Bools,
    course: Course,
    history: History,
    pool: ThreadPool,
    progress: Callable[[float], object] | None,
) -> Stumps:
    """The rounds that ``history`` holds are replayed, which rebuilds the weights with no search."""
    labels, false, classes = layout.arrange(labels), layout.arrange(false), course.classes
    alphas, seconds = np.zeros((len(classes), course.rounds)), 0.0
    # Where no recount follows the 16-bit search, its rounding can hide more.
    least_error = 1 << 22 if course.short and layout.order is not None else 0
    for group in _group_classes(len(classes), course.lanes):
        panel = StumpSearch(binned, layout, group.stop - group.start, course.short, pool)
        panel.begin(partial(_first_weights, labels, false, classes[group], _shares(labels, false, classes[group])))
        started = time.perf_counter()
        for step in range(course.rounds):
            choice = history.recall(group, step) or history.record(group, step, panel.search())
            edges, hidden = np.abs(choice.edges).sum(axis=1), max(len(labels), least_error)
            alphas[group, step], factors = _step_sizes(edges, panel.totals, hidden, course)
            panel.reweight(choice, factors)
            if progress:
                progress((group.start + (group.stop - group.start) * (step + 1) / course.rounds) / len(classes))
        seconds += time.perf_counter() - started
        del panel
    log.info("a round took %.3g s", seconds / course.rounds)
    chosen = history.chosen
    votes = (np.where(chosen.edges < 0, -1, 1) * alphas[:, :, None]).astype(np.float32)
    return Stumps(chosen.questions, chosen.features, binned.thresholds[chosen.features, chosen.bins], votes)


def _group_classes(count: int, lanes: int) -> list[slice]:
    """Share the classes evenly, by whole vectors, among as few panels as hold them."""
    vectors, panels = -(-count // 16), -(-count // lanes)
    ends = [min(16 * (vectors * panel // panels), count) for panel in range(panels + 1)]
    return [slice(ends[panel], ends[panel + 1]) for panel in range(panels)]


def _shares(labels: Array, false: Bools, classes: Array) -> Floats:
    """Eq. (1): positives and negatives each get half of the weight."""
    counts, true = [], np.count_nonzero(~false)
    for label in classes:
        positives = np.count_nonzero((own := labels == label) & ~false)
        counts.append((positives, true - 2 * positives + np.count_nonzero(own)))
    return (0.5 / np.array(counts).T).astype(np.float32)


def _first_weights(labels: Array, false: Bools, classes: Array, shares: Floats, part: slice) -> Floats:
    """Negatives' weights are negative."""
    own, wrong = labels[part, None] == classes, false[part, None]
    return (own & ~wrong) * shares[0] - (own == wrong) * shares[1]


def _step_sizes(edges: Ints, totals: Ints, count: int, course: Course) -> tuple[Floats, Floats]:
    """Return the voting weights, and the factors for the weights of right and of wrong samples."""
    # Rounding may hide half a unit of each sample's weight. Counting at least that much as error
    # keeps alpha finite for a class that one stump separates, and the next total inside an int32.
    errors = np.maximum(totals - edges, count) / (2 * totals)  # Eq. (2)
    alphas = course.learning_rate * 0.5 * np.log((1 - errors) / errors)  # Eq. (3)
    factors = np.exp([-alphas, alphas])  # Eq. (4)
    return alphas, factors * TOTAL_WEIGHT / (totals * ((1 - errors) * factors[0] + errors * factors[1]))  # Eq. (5)
