"""The rounds of Discrete AdaBoost, plain or with subclasses (Fujimura et al., 2013, section 2)."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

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
# From these many samples, and up to these many bins, 16-bit weights are the faster.
_SHORT_PLAIN = 4096
_SHORT_SUBCLASS = 40_000
_SHORT_BINS = 64
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RoundOptions:
    """What to train, and with which settings of the boosting rounds."""

    classes: Array
    """The labels to train for."""
    rounds: int
    learning_rate: float
    short: bool
    """Whether the search uses 16-bit weights."""
    lanes: int = MAX_LANES
    """Classes that train at a time. Fewer need less memory, and give the same model."""


def classes_to_train(labels: Array, wrong: Bools) -> Array:
    """Return the labels that have true examples, sorted."""
    check_count("the number of samples", len(labels), 2, MAX_SAMPLES)
    classes = np.unique(labels[~wrong])
    if len(classes) < 2:
        raise InputError("the samples have fewer than two different labels. Give examples of each class.")
    return classes


def can_be_short(layout: Layout, bins: int, exact: bool) -> bool:
    """Tell whether the search should use 16-bit weights."""
    least = _SHORT_PLAIN if layout.order is None else _SHORT_SUBCLASS
    return layout.contexts.shape[1] >= least and bins <= _SHORT_BINS and (layout.order is None or not exact)


def run_rounds(
    binned: Binned,
    layout: Layout,
    labels: Array,
    wrong: Bools,
    options: RoundOptions,
    history: History,
    pool: ThreadPool,
    progress: Callable[[float], object] | None,
) -> Stumps:
    """Boost every class, and return the chosen stumps.

    The rounds that ``history`` holds are replayed, which rebuilds the weights with no search.
    """
    labels = layout.arrange(labels)
    wrong = layout.arrange(wrong)
    classes = options.classes
    alphas = np.zeros((len(classes), options.rounds))
    seconds = 0.0
    # Where no recount follows the 16-bit search, its rounding can hide more.
    least_error = 1 << 22 if options.short and layout.order is not None else 0
    for group in _group_classes(len(classes), options.lanes):
        group_size = group.stop - group.start
        searcher = StumpSearch(binned, layout, group_size, options.short, pool)
        sample_weights = _balanced_weights(labels, wrong, classes[group])
        searcher.begin(partial(_first_weights, labels, wrong, classes[group], sample_weights))
        started = time.perf_counter()
        for step in range(options.rounds):
            choice = history.recall(group, step)
            if choice is None:
                choice = history.record(group, step, searcher.search())
            edges = np.abs(choice.edges).sum(axis=1)
            error_floor = max(len(labels), least_error)
            alphas[group, step], factors = _step_sizes(edges, searcher.totals, error_floor, options)
            searcher.reweight(choice, factors)
            if progress:
                progress((group.start + group_size * (step + 1) / options.rounds) / len(classes))
        seconds += time.perf_counter() - started
        del searcher
    log.info("a round took %.3g s", seconds / options.rounds)
    chosen = history.chosen
    votes = (np.where(chosen.edges < 0, -1, 1) * alphas[:, :, None]).astype(np.float32)
    return Stumps(chosen.questions, chosen.features, binned.thresholds[chosen.features, chosen.bins], votes)


def _group_classes(count: int, lanes: int) -> list[slice]:
    """Divide the classes evenly, by whole vectors, into as few groups as hold them."""
    vectors = -(-count // 16)
    num_groups = -(-count // lanes)
    ends = [min(16 * (vectors * index // num_groups), count) for index in range(num_groups + 1)]
    return [slice(start, end) for start, end in pairwise(ends)]


def _balanced_weights(labels: Array, wrong: Bools, classes: Array) -> Floats:
    """Eq. (1): return (2, classes), the weight of one positive and of one negative. Each kind gets half in all."""
    counts = []
    num_true = np.count_nonzero(~wrong)
    for label in classes:
        own = labels == label
        positives = np.count_nonzero(own & ~wrong)
        error_segments = np.count_nonzero(own) - positives
        counts.append((positives, num_true - positives + error_segments))
    return (0.5 / np.array(counts).T).astype(np.float32)


def _first_weights(labels: Array, wrong: Bools, classes: Array, sample_weights: Floats, part: slice) -> Floats:
    """Return (samples, classes) for the samples in ``part``. A negative's weight has a minus sign."""
    own = labels[part, None] == classes
    is_wrong = wrong[part, None]
    positive = own & ~is_wrong
    negative = own == is_wrong
    return positive * sample_weights[0] - negative * sample_weights[1]


def _step_sizes(edges: Ints, totals: Ints, count: int, options: RoundOptions) -> tuple[Floats, Floats]:
    """Return the voting weights, and the factors for the weights of right and of wrong samples."""
    # Rounding may hide half a unit of each sample's weight. Counting at least that much as error
    # keeps alpha finite for a class that one stump separates, and the next total inside an int32.
    errors = np.maximum(totals - edges, count) / (2 * totals)  # Eq. (2)
    alphas = options.learning_rate * 0.5 * np.log((1 - errors) / errors)  # Eq. (3)
    factors = np.exp([-alphas, alphas])  # Eq. (4)
    normalisers = totals * ((1 - errors) * factors[0] + errors * factors[1])  # Eq. (5)
    return alphas, factors * TOTAL_WEIGHT / normalisers
