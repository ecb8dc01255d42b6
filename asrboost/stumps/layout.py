"""Sort the samples by their contexts, so that one histogram for each context answers every question."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Array, Bools, Ints, offsets_of
from asrboost.stumps.questions import QuestionSet, plan_sums

BATCH = 1536
"""Samples whose weights stay in the second-level cache together, and share a scale in 16 bits."""
_JOINT = 2000
"""With so many samples for each combination of contexts, one pass that takes them as the contexts beats several."""


@dataclass(frozen=True)
class Column:
    """One context column's view of the sorted samples."""

    runs: Ints
    """int64 (runs, 2): starts and ends, context by context."""
    batches: Ints
    """Where each batch begins among the runs."""
    starts: Ints
    """Where each context begins among the batches. None is empty."""
    members: Bools
    """(questions, contexts)"""
    parts: Ints
    part_offsets: Ints
    """For each question, and last for all samples, the rows whose sum it is: contexts first, then questions."""


@dataclass(frozen=True)
class Layout:
    """The order of the samples during training, and where each context's samples lie."""

    order: Ints | None
    """The sample at each place. Without questions they stay as they are, in one subclass."""
    contexts: Ints
    """int32 (columns, samples), numbered from 0 and in the new order."""
    columns: list[Column]

    def arrange(self, values: Array) -> Array:
        """Put one value for each sample into the sorted order."""
        return values if self.order is None else values[self.order]


def lay_out(contexts: Array, asked: QuestionSet) -> Layout:
    """Sort the samples by the columns of ``contexts``, (samples, columns), that the questions ask about."""
    used = sorted({about for about, _ in asked.questions})
    numbers = np.zeros((max(len(used), 1), len(contexts)), np.int32)
    members = []
    for row, column in zip(numbers, used, strict=False):
        values, first = np.unique(contexts[:, column], return_index=True)
        row[:] = np.searchsorted(values, contexts[:, column])
        is_about_column = [about == column for about, _ in asked.questions]
        members.append(asked.answer(contexts[first])[:, is_about_column].T)
    if not used:
        return Layout(None, numbers, [_column(numbers[0], np.ones((1, 1), bool))])
    order = np.lexsort(numbers[::-1]).astype(np.int32)
    numbers = np.take(numbers, order, axis=1)
    firsts = np.flatnonzero(np.append(True, (numbers[:, 1:] != numbers[:, :-1]).any(axis=0)))
    if len(used) > 1 and len(order) >= _JOINT * len(firsts):
        members = [np.vstack([rows[:, row[firsts]] for rows, row in zip(members, numbers, strict=True)])]
        numbers = np.repeat(np.arange(len(firsts), dtype=np.int32), np.diff(firsts, append=len(order)))[None]
    return Layout(order, numbers, list(map(_column, numbers, members)))


def _column(numbers: Ints, members: Bools) -> Column:
    places = np.argsort(numbers, kind="stable")
    bounds = offsets_of(np.bincount(numbers))
    sizes = np.diff(bounds)
    counts = -(-sizes // BATCH)
    batch_starts = []
    for start, size, count in zip(bounds, sizes, counts, strict=False):
        batch_starts.append(start + np.arange(count) * size // count)
    cuts = np.concatenate(batch_starts)
    # A run ends with its batch, or where the context's samples stop being adjacent.
    firsts = np.union1d(cuts, np.flatnonzero(np.diff(places) != 1) + 1)
    run_lengths = np.diff(firsts, append=len(places))
    runs = np.column_stack([places[firsts], places[firsts] + run_lengths]).astype(np.int64)
    batches = np.append(np.searchsorted(firsts, cuts), len(runs)).astype(np.int64)
    return Column(runs, batches, offsets_of(counts), members, *plan_sums(members))
