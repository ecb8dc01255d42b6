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
from asrboost.stumps import _core
from asrboost.stumps.binning import Binned
from asrboost.stumps.checks import check_count
from asrboost.stumps.history import History
from asrboost.stumps.layout import Layout
from asrboost.stumps.model import Stumps
from asrboost.stumps.search import MAX_LANES, StumpSearch
from asrboost.stumps.sparse import SparseData, boost_sparsely

MAX_SAMPLES = 1 << 26
"""Beyond this, a weight that is rounded to an integer would keep too few digits."""
# From these many samples, and up to these many bins, 16-bit weights are the faster.
_SHORT_PLAIN = 4096
_SHORT_SUBCLASS = 40_000
_SHORT_BINS = 64
# From these many samples and rounds, the sparse search is the faster.
_SPARSE_SAMPLES = 4096
_SPARSE_ROUNDS = 16
# A sampled round searches at least an eighth of the features, and at least 44 of them.
_LONGEST_CYCLE = 8
_LEAST_TILES = 11
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RoundOptions:
    """What to train, and with which settings of the boosting rounds."""

    classes: Array
    """The labels to train for."""
    rounds: int
    learning_rate: float
    exact: bool
    """If false, subclass boosting samples the features, and on a large set it rounds the weights to 16 bits."""
    sparse: bool
    """Whether to use the sparse search, which gives the same model as the dense one."""
    lanes: int = MAX_LANES
    """Classes that the dense search trains at a time. Fewer need less memory, and give the same model."""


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


def can_be_sparse(layout: Layout, rounds: int) -> bool:
    """Tell whether the sparse search is the faster."""
    return layout.order is None and layout.contexts.shape[1] >= _SPARSE_SAMPLES and rounds >= _SPARSE_ROUNDS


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
    """Boost every class, and return the chosen stumps. ``binned`` cannot be used again.

    The rounds that ``history`` holds are replayed, which rebuilds the weights with no search.
    """
    labels = layout.arrange(labels)
    wrong = layout.arrange(wrong)
    progress = progress or (lambda _: None)
    if options.sparse:
        data = SparseData.taken_from(binned, pool)
        first_weights = partial(_weights_of_class, labels, wrong, options.classes)
        alphas = boost_sparsely(data, first_weights, options.learning_rate, history, pool, progress)
    else:
        alphas = _boost_densely(binned, layout, labels, wrong, options, history, pool, progress)
    chosen = history.chosen
    votes = (np.where(chosen.edges < 0, -1, 1) * alphas[:, :, None]).astype(np.float32)
    return Stumps(chosen.questions, chosen.features, binned.thresholds[chosen.features, chosen.bins], votes)


def _boost_densely(
    binned: Binned,
    layout: Layout,
    labels: Array,
    wrong: Bools,
    options: RoundOptions,
    history: History,
    pool: ThreadPool,
    progress: Callable[[float], object],
) -> Floats:
    """Complete ``history``, and return the voting weights, (classes, rounds)."""
    classes = options.classes
    alphas = np.zeros((len(classes), options.rounds))
    seconds = 0.0
    short = can_be_short(layout, binned.thresholds.shape[1], options.exact)
    has_subclasses = layout.order is not None
    # Where no recount follows the 16-bit search, its rounding can hide more.
    least_error = max(len(labels), 1 << 22 if short and has_subclasses else 0)
    samples_features = has_subclasses and not options.exact
    for group in _group_classes(len(classes), options.lanes):
        group_size = group.stop - group.start
        searcher = StumpSearch(binned, layout, group_size, short, pool)
        sample_weights = _balanced_weights(labels, wrong, classes[group])
        searcher.begin(partial(_first_weights, labels, wrong, classes[group], sample_weights))
        factors = np.zeros((2, group_size), np.float32)
        started = time.perf_counter()
        for step in range(options.rounds):
            choice = history.recall(group, step)
            if choice is None:
                tiles = tiles_to_search(len(binned.tiles), step, samples_features)
                choice = history.record(group, step, searcher.search(tiles))
            edges = np.abs(choice.edges).sum(axis=1, dtype=np.int64)
            _core.step_sizes(edges, searcher.totals, least_error, options.learning_rate, alphas[group, step], factors)
            searcher.reweight(choice, factors)
            progress((group.start + group_size * (step + 1) / options.rounds) / len(classes))
        seconds += time.perf_counter() - started
        del searcher
    log.info("a round took %.3g s", seconds / options.rounds)
    return alphas


def tiles_to_search(count: int, step: int, is_sampled: bool) -> Ints:
    """Return the tiles of a round. Sampled rounds go in cycles, each of which deals out all tiles at random."""
    if not is_sampled:
        return np.arange(count, dtype=np.int32)
    cycle = min(max(count // _LEAST_TILES, 1), _LONGEST_CYCLE)
    dealt = np.random.default_rng(step // cycle).permutation(count)
    return np.sort(dealt[step % cycle :: cycle]).astype(np.int32)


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


def _weights_of_class(labels: Array, wrong: Bools, classes: Array, index: int) -> Floats:
    """Return one class's first weights, for all samples."""
    own = classes[index : index + 1]
    return _first_weights(labels, wrong, own, _balanced_weights(labels, wrong, own), slice(None)).ravel()
