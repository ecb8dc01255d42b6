"""One round of boosting for up to 48 classes at once: find the weak classifiers, and reweight."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from asrboost.base.arrays import Floats, Ints, aligned_zeros, offsets_of
from asrboost.base.threads import ThreadPool, share
from asrboost.stumps import _core
from asrboost.stumps.binning import TILE, Binned
from asrboost.stumps.isa import choose_isa
from asrboost.stumps.layout import Layout

MAX_LANES = 48
TOTAL_WEIGHT = float(1 << 30)
"""What each class's weights sum to. It leaves an int32 room for rounding."""
_EDGE, _SIZE, _FEATURE, _BIN = range(4)
_WORTH_WAKING = 20_000
"""With fewer samples, a light pass over them is done before another thread would have started."""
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
    width = 16 if choose_isa() == "avx512" else 8
    return -(-classes // width) * width


def search_bytes(layout: Layout, classes: int, bins: int, short: bool, threads: int) -> int:
    lanes, widest = lanes_for(classes), max(column.members.shape[1] for column in layout.columns)
    each = 4 * lanes + (32 * -(-classes // 16) * len(layout.columns) if short else 4 * lanes)
    return (
        each * layout.contexts.shape[1] + threads * widest * _features_at_a_time(layout, bins, lanes) * bins * lanes * 4
    )


def _features_at_a_time(layout: Layout, bins: int, lanes: int) -> int:
    """Enough to pay for fetching the weights, and few enough for their histograms to stay in cache."""
    widest, count = max(column.members.shape[1] for column in layout.columns), layout.contexts.shape[1]
    room = max(20 * count, 300_000) if widest > 1 else 300_000
    return TILE * min(max(room // (widest * TILE * bins * lanes * 4), 2), 12)


class StumpSearch:
    """The weights of some classes, side by side, and the scratch space to search with them.

    A ``short`` panel searches with 16-bit weights. Without questions, it then counts the close rivals again in full.
    """

    def __init__(self, binned: Binned, layout: Layout, classes: int, short: bool, pool: ThreadPool) -> None:
        self._binned, self._layout, self._pool, self._isa = binned, layout, pool, choose_isa()
        self._num_classes, self._short, columns = classes, short, layout.columns
        (features, bins), count, lanes = binned.thresholds.shape, binned.tiles.shape[1], lanes_for(classes)
        self._weights = aligned_zeros((count, lanes), np.float32)
        self._rounded = aligned_zeros((0 if short else count, lanes), np.int32)
        self._shorts = [aligned_zeros((count if short else 0, -(-lanes // 16) * 16), np.int16) for _ in columns]
        self._scales = [np.zeros((len(column.batches) - 1, lanes), np.int32) for column in columns]
        self._totals = np.zeros((pool.size, 64), np.uint32)

        sizes = [len(column.members) for column in columns]
        widest = max(column.members.shape[1] for column in columns)
        self._first_question = offsets_of(sizes)
        self._column_of = np.repeat(np.arange(len(columns), dtype=np.int32), sizes)
        self._outside = np.zeros((sum(sizes), widest), np.uint8)
        for column, first in zip(columns, self._first_question, strict=False):
            self._outside[first : first + len(column.members), : column.members.shape[1]] = ~column.members
        group = _features_at_a_time(layout, bins, lanes)
        self._histograms = aligned_zeros((pool.size, widest, group, bins, lanes), np.int32)
        self._sums = aligned_zeros((pool.size, max(sizes) + 2, bins, lanes), np.int32)
        self._leaders = aligned_zeros((pool.size, sum(sizes), 2, 4, MAX_LANES), np.int32)
        self._sizes = aligned_zeros((features, lanes), np.int32)

    def begin(self, weights_of: Callable[[slice], Floats]) -> None:
        """``weights_of`` gives some sorted samples' (samples, classes): signed, and summing in size to 1 over all."""
        for start in range(0, len(self._weights), step := 1 << 14):
            self._weights[start : start + step, : self._num_classes] = weights_of(slice(start, start + step))
        zeros = np.zeros((self._num_classes, 2), np.int32)
        self.reweight(Choice(zeros[:, 0], zeros, zeros, zeros), np.full((2, self._num_classes), TOTAL_WEIGHT))

    @property
    def totals(self) -> Ints:
        """Each class's total weight, as rounded."""
        return self._totals.sum(axis=0, dtype=np.int64)[: self._num_classes]

    def search(self) -> Choice:
        """Eq. (8) and (9). Ties go to the first question, feature and bin."""
        for index, scales in enumerate(self._scales if self._short else ()):
            self._share_out(len(scales), partial(self._shorten, index))
        self._leaders[:, :, :, _SIZE] = -1
        self._share_out(len(self._binned.tiles), self._search_tiles, light=False)
        found = self._leaders[..., : self._num_classes]
        classes = np.arange(self._num_classes)
        questions = found[:, :, :, _SIZE].max(axis=0).sum(axis=1).argmax(axis=0)
        offers = found[:, questions, :, :, classes]  # (classes, workers, sides, fields)
        best = offers[classes[:, None], np.lexsort((offers[..., _FEATURE], -offers[..., _SIZE]), axis=1)[:, 0], [0, 1]]
        choice = Choice(questions, best[..., _FEATURE], best[..., _BIN], best[..., _EDGE])
        if self._short and self._layout.order is None:
            self._recount(choice)
        return choice

    def reweight(self, choice: Choice, factors: Floats) -> None:
        """Multiply each weight by ``factors[0]`` where ``choice`` is right, and by ``factors[1]`` elsewhere."""
        stumps = np.stack([choice.features, choice.bins, choice.edges >> 31], axis=2)
        padded = np.zeros((2, self._weights.shape[1]), np.float32)
        padded[:, : self._num_classes], self._totals[:] = factors, 0
        asked = self._layout.contexts, self._column_of[choice.questions], self._outside[choice.questions]
        work = partial(
            _core.reweight, self._isa, self._binned.tiles, *asked, stumps, padded, self._weights, self._rounded
        )
        self._share_out(len(self._weights), lambda worker, start, end: work(start, end, self._totals[worker]))

    def _share_out(self, count: int, work: Callable[[int, int, int], None], light: bool = True) -> None:
        """Hand out the tiles or the samples in pieces, in order, to whichever worker is free."""
        alone = self._pool.size == 1 or (light and len(self._weights) < _WORTH_WAKING)
        pieces = self._binned.pieces if alone else max(self._binned.pieces, 4) * self._pool.size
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

    def _search_tiles(self, worker: int, first: int, end: int) -> None:
        for index, column in enumerate(self._layout.columns):
            weights = self._rounded, self._shorts[index], self._scales[index]
            scratch = self._histograms[worker, : column.members.shape[1]], self._sums[worker]
            leaders = self._leaders[worker, self._first_question[index] : self._first_question[index + 1]]
            _core.search(self._isa, self._binned.tiles, *weights, column, first, end, *scratch, leaders, self._sizes)

    def _recount(self, choice: Choice) -> None:
        """Replace the choice by the best of the features that rounding may have put behind it."""
        sizes, scales = self._sizes.T[: self._num_classes], self._scales[0][:, : self._num_classes].astype(float)
        variances = np.diff(self._layout.columns[0].runs).ravel() @ (scales**2 * (scales > 1))
        doubt = _DEVIATIONS * np.sqrt(variances) + 1e-6 * TOTAL_WEIGHT  # The last term covers float32's own rounding.
        pairs = np.ascontiguousarray(np.argwhere(sizes >= (sizes.max(axis=1) - doubt)[:, None]), np.int64)
        counts = np.zeros((self._pool.size, len(pairs), self._sums.shape[2]), np.int32)
        work = partial(_core.recount, self._isa, self._binned.tiles, self._weights, pairs)
        self._share_out(len(self._weights), lambda worker, start, end: work(start, end, counts[worker]))
        below = counts.sum(axis=0).cumsum(axis=1)
        edges = below[:, -1:] - 2 * below
        order = np.lexsort((-abs(edges).max(axis=1), pairs[:, 0]))
        winners = order[np.searchsorted(pairs[:, 0], np.arange(self._num_classes))]
        bins = abs(edges[winners]).argmax(axis=1)
        choice.features[:, 0], choice.bins[:, 0], choice.edges[:, 0] = pairs[winners, 1], bins, edges[winners, bins]
