"""The dense search: one round of boosting for up to 48 classes at once, with histograms that are made anew."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from asrboost.base.arrays import Floats, Ints, aligned_zeros, offsets_of, round_up
from asrboost.base.threads import ThreadPool, share
from asrboost.stumps import _core
from asrboost.stumps.binning import TILE, Binned
from asrboost.stumps.isa import choose_isa
from asrboost.stumps.layout import Layout

MAX_LANES = 48
TOTAL_WEIGHT = _core.TOTAL
# The fields that the kernel keeps of the best stump so far. The size is the edge's magnitude.
_EDGE, _SIZE, _FEATURE, _BIN = range(4)
_MIN_SAMPLES_FOR_THREADS = 20_000
"""With fewer samples, a light pass over them is done before another thread would have started."""
_TILES_IN_A_PART = 6
_DEVIATIONS = 8
"""By Hoeffding's bound, rounding to 16 bits reverses two edges this far apart with a chance under exp(−32)."""


@dataclass(frozen=True)
class Choice:
    """Each class's weak classifier: a question, and a stump for yes and one for no."""

    questions: Ints
    features: Ints
    """(classes, 2), like bins and edges."""
    bins: Ints
    edges: Ints
    """The weight that a vote for the class above the bin gets right, less what it gets wrong."""


def lanes_for(classes: int) -> int:
    """Round the number of classes up to whole SIMD vectors of 32-bit lanes."""
    return round_up(classes, 16 if choose_isa() == "avx512" else 8)


def search_bytes(layout: Layout, classes: int, bins: int, short: bool, threads: int) -> int:
    """Return the memory that a ``StumpSearch`` takes for its weights and histograms."""
    lanes = lanes_for(classes)
    float_bytes = 4 * lanes
    integer_bytes = 2 * round_up(classes, 16) * len(layout.columns) if short else 4 * lanes
    histogram_bytes = _most_contexts(layout) * _features_at_a_time(layout, bins, lanes) * bins * lanes * 4
    return (float_bytes + integer_bytes) * layout.contexts.shape[1] + threads * histogram_bytes


def _most_contexts(layout: Layout) -> int:
    return int(max(column.members.shape[1] for column in layout.columns))


def _features_at_a_time(layout: Layout, bins: int, lanes: int) -> int:
    """Take enough to pay for fetching the weights, and few enough for their histograms to stay in cache."""
    contexts = _most_contexts(layout)
    budget = max(20 * layout.contexts.shape[1], 300_000) if contexts > 1 else 300_000
    tile_bytes = contexts * TILE * bins * lanes * 4
    return TILE * min(max(budget // tile_bytes, 2), 12)


class StumpSearch:
    """The sample weights of some classes, side by side, and the scratch space to search with them.

    A ``short`` search uses 16-bit weights. Without questions, it then counts the close competitors again in 32 bits.
    """

    def __init__(self, binned: Binned, layout: Layout, classes: int, short: bool, pool: ThreadPool) -> None:
        self._binned = binned
        self._layout = layout
        self._pool = pool
        self._isa = choose_isa()
        self._num_classes = classes
        self._short = short
        columns = layout.columns
        features, bins = binned.thresholds.shape
        count = binned.tiles.shape[1]
        lanes = lanes_for(classes)

        self._weights = aligned_zeros((count, lanes), np.float32)
        self._rounded = aligned_zeros((0 if short else count, lanes), np.int32)
        self._shorts = [aligned_zeros((count if short else 0, round_up(lanes, 16)), np.int16) for _ in columns]
        self._scales = [np.zeros((len(column.batches) - 1, lanes), np.int32) for column in columns]
        self._totals = np.zeros((pool.size, 64), np.uint32)

        sizes = [len(column.members) for column in columns]
        widest = _most_contexts(layout)
        self._first_question = offsets_of(sizes)
        self._column_of = np.repeat(np.arange(len(columns), dtype=np.int32), sizes)
        self._outside = np.zeros((sum(sizes), widest), np.uint8)
        for column, first in zip(columns, self._first_question, strict=False):
            self._outside[first : first + len(column.members), : column.members.shape[1]] = ~column.members
        group = _features_at_a_time(layout, bins, lanes)
        self._histograms = aligned_zeros((pool.size, widest, group, bins, lanes), np.int32)
        self._sums = aligned_zeros((pool.size, max(sizes) + 2, bins, lanes), np.int32)
        # The best stump so far, for each worker, question, side and class.
        self._best_stumps = aligned_zeros((pool.size, sum(sizes), 2, 4, MAX_LANES), np.int32)
        self._sizes = aligned_zeros((features, lanes), np.int32)

    def begin(self, weights_of: Callable[[slice], Floats]) -> None:
        """Set the first weights.

        ``weights_of`` gives (samples, classes) for a slice of the sorted samples. Negatives have a minus sign, and
        each class's magnitudes sum to 1 over all samples.
        """
        step = 1 << 14
        for start in range(0, len(self._weights), step):
            self._weights[start : start + step, : self._num_classes] = weights_of(slice(start, start + step))
        zeros = np.zeros((self._num_classes, 2), np.int32)
        self.reweight(Choice(zeros[:, 0], zeros, zeros, zeros), np.full((2, self._num_classes), TOTAL_WEIGHT))

    @property
    def totals(self) -> Ints:
        """Each class's total weight, as rounded."""
        return self._totals.sum(axis=0, dtype=np.int64)[: self._num_classes]

    def search(self, tiles: Ints) -> Choice:
        """Find each class's weak classifier by Eq. (8) and (9), among the features of these ascending ``tiles``.

        Ties go to the first question, feature and bin.
        """
        if self._short:
            for index, scales in enumerate(self._scales):
                self._run_in_parts(len(scales), partial(self._shorten, index))
        self._best_stumps[:, :, :, _SIZE] = -1
        self._run_in_parts(len(tiles), partial(self._search_tiles, tiles), light=False)
        found = self._best_stumps[..., : self._num_classes]
        classes = np.arange(self._num_classes)
        side_edges = found[:, :, :, _SIZE].max(axis=0)  # (questions, sides, classes)
        questions = side_edges.sum(axis=1).argmax(axis=0)
        candidates = found[:, questions, :, :, classes]  # (classes, workers, sides, fields)
        ranking = np.lexsort((candidates[..., _FEATURE], -candidates[..., _SIZE]), axis=1)
        best_workers = ranking[:, 0]
        best = candidates[classes[:, None], best_workers, [0, 1]]
        choice = Choice(questions, best[..., _FEATURE], best[..., _BIN], best[..., _EDGE])
        if self._short and self._layout.order is None:
            self._recount(choice)
        return choice

    def reweight(self, choice: Choice, factors: Floats) -> None:
        """Multiply each weight by ``factors[0]`` where ``choice`` is right, and by ``factors[1]`` elsewhere."""
        stumps = np.stack([choice.features, choice.bins, choice.edges >> 31], axis=2)
        padded = np.zeros((2, self._weights.shape[1]), np.float32)
        padded[:, : self._num_classes] = factors
        self._totals[:] = 0
        questions = (self._layout.contexts, self._column_of[choice.questions], self._outside[choice.questions])
        work = partial(
            _core.reweight, self._isa, self._binned.tiles, *questions, stumps, padded, self._weights, self._rounded
        )
        self._run_in_parts(len(self._weights), lambda worker, start, end: work(start, end, self._totals[worker]))

    def _run_in_parts(self, count: int, work: Callable[[int, int, int], None], light: bool = True) -> None:
        """Hand out the tiles or the samples in parts, in order, to whichever worker is free."""
        alone = self._pool.size == 1 or (light and len(self._weights) < _MIN_SAMPLES_FOR_THREADS)
        # Each part of the tiles reads all the weights, so a few tiles are not cut small.
        each = max(self._binned.pieces, min(count // (_TILES_IN_A_PART * self._pool.size), 4))
        pieces = self._binned.pieces if alone else each * self._pool.size
        left = iter(range(pieces))

        def run(worker: int) -> None:
            for piece in left:
                work(worker, *share(count, piece, pieces))
                self._binned.release()

        if alone:
            run(0)
        else:
            self._pool.run(run)

    def _shorten(self, index: int, _: int, first: int, end: int) -> None:
        column = self._layout.columns[index]
        _core.shorten(self._isa, self._weights, column, first, end, self._shorts[index], self._scales[index])

    def _search_tiles(self, tiles: Ints, worker: int, first: int, end: int) -> None:
        for index, column in enumerate(self._layout.columns):
            weights = self._rounded, self._shorts[index], self._scales[index]
            scratch = self._histograms[worker, : column.members.shape[1]], self._sums[worker]
            best_stumps = self._best_stumps[worker, self._first_question[index] : self._first_question[index + 1]]
            _core.search(
                self._isa, self._binned.tiles, *weights, column, tiles[first:end], *scratch, best_stumps, self._sizes
            )

    def _recount(self, choice: Choice) -> None:
        """Replace the choice by the best of the features that rounding may have put behind it."""
        pairs = self._close_competitors()
        counts = np.zeros((self._pool.size, len(pairs), self._sums.shape[2]), np.int32)
        work = partial(_core.recount, self._isa, self._binned.tiles, self._weights, pairs)
        self._run_in_parts(len(self._weights), lambda worker, start, end: work(start, end, counts[worker]))
        below = counts.sum(axis=0).cumsum(axis=1)
        edges = below[:, -1:] - 2 * below
        order = np.lexsort((-abs(edges).max(axis=1), pairs[:, 0]))
        winners = order[np.searchsorted(pairs[:, 0], np.arange(self._num_classes))]
        bins = abs(edges[winners]).argmax(axis=1)
        choice.features[:, 0] = pairs[winners, 1]
        choice.bins[:, 0] = bins
        choice.edges[:, 0] = edges[winners, bins]

    def _close_competitors(self) -> Ints:
        """Return rows of a class and a feature whose 16-bit edge is within rounding error of that class's best."""
        sizes = self._sizes.T[: self._num_classes]
        scales = self._scales[0][:, : self._num_classes].astype(float)
        batch_lengths = np.diff(self._layout.columns[0].runs).ravel()
        variances = batch_lengths @ (scales**2 * (scales > 1))
        # The last term covers float32's own rounding.
        tolerance = _DEVIATIONS * np.sqrt(variances) + 1e-6 * TOTAL_WEIGHT
        is_close = sizes >= (sizes.max(axis=1) - tolerance)[:, None]
        return np.ascontiguousarray(np.argwhere(is_close), np.int64)
