"""One round of boosting for up to 48 classes at once: find the weak classifiers, and reweight."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Array, Bools, Floats, Ints, aligned_zeros, offsets_of
from asrboost.base.threads import Team, share
from asrboost.stumps import _core
from asrboost.stumps.binning import TILE, Binned
from asrboost.stumps.isa import choose_isa
from asrboost.stumps.questions import QuestionSet, plan_sums

VECTOR = 16
MAX_LANES = 48
TOTAL_WEIGHT = float(1 << 30)
"""What each class's weights sum to. It leaves an int32 room for rounding."""
_HISTOGRAM_BYTES = 400_000
_EDGE, _SIZE, _FEATURE, _BIN = range(4)


@dataclass(frozen=True)
class Column:
    """The samples sorted by one context column, so that one histogram a context answers all questions."""

    order: Ints
    tiles: Ints
    starts: Ints
    contexts: Ints
    """Each sample's context, numbered from 0, in the samples' own order."""
    members: Bools
    """(questions, contexts)"""
    parts: Ints
    part_offsets: Ints


@dataclass(frozen=True)
class Choice:
    """Each class's weak classifier: a question, and a stump for yes and one for no."""

    questions: Ints
    features: Ints
    """(classes, 2), like bins and edges."""
    bins: Ints
    edges: Ints
    """The weight that a vote for the class above the bin gets right, less what it gets wrong."""


def lay_out(binned: Binned, contexts: Array, asked: QuestionSet) -> list[Column]:
    """Sort the samples for each column that has questions. With none, one subclass holds them all."""
    columns = []
    for column in sorted({about for about, _ in asked.questions}):
        _, first, numbers = np.unique(contexts[:, column], return_index=True, return_inverse=True)
        members = asked.answer(contexts[first])[:, [about == column for about, _ in asked.questions]].T
        order = np.argsort(numbers, kind="stable")
        tiles = np.take(binned.tiles, order, axis=1)
        starts = offsets_of(np.bincount(numbers))
        columns.append(Column(order, tiles, starts, numbers, members, *plan_sums(members)))
    if columns:
        return columns
    count, everyone = binned.tiles.shape[1], np.ones((1, 1), bool)
    numbers = np.zeros(count, np.int32)
    return [Column(np.arange(count), binned.tiles, offsets_of([count]), numbers, everyone, *plan_sums(everyone))]


class Panel:
    """The weights of some classes, side by side, and the scratch space to search with them."""

    def __init__(self, columns: list[Column], shape: tuple[int, ...], weights: Floats, team: Team) -> None:
        """``shape`` is (features, bins). ``weights`` is (samples, classes), signed, and sums in size to 1."""
        self._columns, self._team, self._isa = columns, team, choose_isa()
        self._num_features, bins = shape
        count, self._num_classes = weights.shape
        lanes = -(-self._num_classes // VECTOR) * VECTOR
        order = columns[0].order
        self._weights = aligned_zeros((count, lanes), np.float32)
        self._weights[:, : self._num_classes] = weights[order]
        self._rounded = aligned_zeros((len(columns), count, lanes), np.int32)
        self._ranks = np.array([np.argsort(column.order)[order] for column in columns], np.int64)
        self._contexts = np.array([column.contexts[order] for column in columns], np.int32)
        self._totals = np.zeros((team.size, lanes), np.uint32)

        sizes = [len(column.members) for column in columns]
        widest = max(column.members.shape[1] for column in columns)
        self._first_question = offsets_of(sizes)
        self._column_of = np.repeat(np.arange(len(columns), dtype=np.int32), sizes)
        self._outside = np.zeros((sum(sizes), widest), np.uint8)
        for column, first in zip(columns, self._first_question, strict=False):
            self._outside[first : first + len(column.members), : column.members.shape[1]] = ~column.members
        # Enough features at a time to pay for fetching the weights, and few enough to stay in cache.
        group = TILE * max(_HISTOGRAM_BYTES // (widest * TILE * bins * lanes * 4), 2)
        self._histograms = aligned_zeros((team.size, widest, group, bins, lanes), np.int32)
        self._sums = aligned_zeros((team.size, max(sizes) + 2, bins, lanes), np.int32)
        self._leaders = aligned_zeros((team.size, sum(sizes), 2, 4, MAX_LANES), np.int32)

        zeros = np.zeros((self._num_classes, 2), np.int32)
        self.reweight(Choice(zeros[:, 0], zeros, zeros, zeros), np.full((2, self._num_classes), TOTAL_WEIGHT))

    @property
    def totals(self) -> Ints:
        """Each class's total weight, as rounded."""
        return self._totals.sum(axis=0, dtype=np.int64)[: self._num_classes]

    def search(self) -> Choice:
        """Eq. (8) and (9). Ties go to the first question, feature and bin."""
        self._team.run(self._search_share)
        found = self._leaders[..., : self._num_classes]
        classes = np.arange(self._num_classes)
        questions = found[:, :, :, _SIZE].max(axis=0).sum(axis=1).argmax(axis=0)
        offers = found[:, questions, :, :, classes]  # (classes, workers, sides, fields)
        best = offers[classes[:, None], offers[..., _SIZE].argmax(axis=1), [0, 1]]
        return Choice(questions, best[..., _FEATURE], best[..., _BIN], best[..., _EDGE])

    def _search_share(self, worker: int) -> None:
        for index, column in enumerate(self._columns):
            _core.search(
                self._isa,
                column.tiles,
                self._rounded[index],
                column.starts,
                column.parts,
                column.part_offsets,
                *share(len(column.tiles), worker, self._team.size),
                self._num_features,
                self._histograms[worker, : column.members.shape[1]],
                self._sums[worker],
                self._leaders[worker, self._first_question[index] : self._first_question[index + 1]],
            )

    def reweight(self, choice: Choice, factors: Floats) -> None:
        """Multiply each weight by ``factors[0]`` where ``choice`` is right, and by ``factors[1]`` elsewhere."""
        stumps = np.stack([choice.features, choice.bins, choice.edges >> 31], axis=2)
        padded = np.zeros((2, self._weights.shape[1]), np.float32)
        padded[:, : self._num_classes] = factors
        columns, outside = self._column_of[choice.questions], self._outside[choice.questions]
        self._team.run(
            lambda worker: _core.reweight(
                self._isa,
                self._columns[0].tiles,
                self._contexts,
                columns,
                outside,
                stumps,
                padded,
                self._weights,
                self._rounded,
                self._ranks,
                *share(len(self._weights), worker, self._team.size),
                self._totals[worker],
            )
        )
