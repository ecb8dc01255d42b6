"""Binary questions about contexts, which split the samples into two subclasses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Array, Bools, Ints, offsets_of

Value = int | float | str
Question = tuple[int, tuple[Value, ...]]
"""A column of the contexts, and the values of it that answer yes."""


@dataclass(frozen=True)
class QuestionSet:
    """The questions that a model may ask about contexts of ``num_columns`` columns."""

    num_columns: int
    questions: tuple[Question, ...]

    def answer(self, contexts: Array) -> Bools:
        """Return (samples, questions). A value that no question names answers no to all."""
        answers = np.zeros((len(contexts), len(self.questions)), bool)
        for column, (rows, table) in enumerate(self._tables):
            values, inverse = np.unique(contexts[:, column], return_inverse=True)
            value_rows = [rows.get(value, -1) for value in values.tolist()]
            answers |= table[value_rows][inverse]
        return answers

    @cached_property
    def _tables(self) -> list[tuple[dict[Value, int], Bools]]:
        """For each column, a row number for each named value, and the rows' answers. The last row is all no."""
        tables = []
        for column in range(self.num_columns):
            asked = {index: values for index, (about, values) in enumerate(self.questions) if about == column}
            named = dict.fromkeys(value for values in asked.values() for value in values)
            rows = {value: row for row, value in enumerate(named)}
            table = np.zeros((len(rows) + 1, len(self.questions)), bool)
            for index, values in asked.items():
                table[[rows[value] for value in values], index] = True
            tables.append((rows, table))
        return tables


def useful_questions(contexts: Array, offered: Iterable[tuple[int, Iterable[Value]]] | None) -> QuestionSet:
    """Keep one question for each way of splitting the samples. By default, ask about each value alone."""
    seen = [frozenset(np.unique(column).tolist()) for column in contexts.T]
    if offered is None:
        offered = [(column, [value]) for column, values in enumerate(seen) for value in sorted(values)]
    splits: dict[tuple[int, frozenset[Value]], Question] = {}
    for column, values in offered:
        named = tuple(sorted(set(np.array(list(values)).tolist())))
        yes = seen[column].intersection(named)
        if yes and yes != seen[column] and (column, seen[column] - yes) not in splits:
            splits.setdefault((column, yes), (column, named))
    # Small sets come first, so that a large one's histogram can be summed from theirs.
    order = sorted(splits, key=lambda split: (split[0], len(split[1])))
    return QuestionSet(len(seen), tuple(splits[split] for split in order))


def plan_sums(members: Bools) -> tuple[Ints, Ints]:
    """Write each row of (questions, contexts), and then the whole, as a sum of few earlier rows.

    Returns the ragged ``parts`` and ``part_offsets`` that ``_core.search`` takes.
    """
    num_contexts = members.shape[1]
    sets = [frozenset(np.flatnonzero(row).tolist()) for row in members] + [frozenset(range(num_contexts))]
    plans: list[Sequence[int]] = []
    for index, left in enumerate(sets):
        plan = []
        largest_first = sorted(range(index), key=lambda earlier: -len(sets[earlier])) if len(left) > 2 else []
        for earlier in largest_first:
            if len(sets[earlier]) > 1 and sets[earlier] <= left:
                plan.append(num_contexts + earlier)
                left = left - sets[earlier]
        plans.append(plan + sorted(left))
    return np.array([row for plan in plans for row in plan], np.int32), offsets_of([len(plan) for plan in plans])
