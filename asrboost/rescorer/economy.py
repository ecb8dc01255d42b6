"""Drop from a pool the sources and scorers that cost much and earn little.

A part's cost is its time beside that of the outside recogniser's search. It stays if, for each such time that it takes,
leaving it out would add 1% to the cross-validated errors on dev. The part that earns least for its cost goes first.

A small dev set may misjudge a gain by 1% or 2%. So a part that takes no longer than that search is credited
with one standard error more than it shows. Otherwise chance would drop it about as often as not.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.fusion.crossval import CrossValidation, DevList, variance_of_sum
from asrboost.fusion.pooling import IS_ADDED, LEAST_LOG_POSTERIOR, part_of
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest

ORIGINAL = "original"
FIRST_PASS = "first_pass"
_COSTS = {ORIGINAL: 7.0, FIRST_PASS: 3.5, "search": 1.0, "pieces": 1.0, "klhmm": 1.0, "recogniser": 1.0}
"""Beside whisper-tiny. They are fixed, and not timed, so that the same inputs give the same model."""
_SOURCES = (FIRST_PASS, "search", "pieces")
_GROW_WITH_THE_RECOGNISER = (ORIGINAL, "klhmm", "recogniser")
_TINY_WEIGHTS = 42e6
_GAIN_PER_COST = 0.01
_L2_STRENGTH = 3.0


@dataclass(frozen=True)
class Worth:
    """What a part earns and what it must earn, as fractions of the errors on dev."""

    part: str
    gain: float
    standard_error: float
    least_gain: float

    @staticmethod
    def of(part: str, cost: float, errors: Floats, errors_without: Floats) -> "Worth":
        """Compare each utterance's errors with the part and without it."""
        gains = (errors_without - errors) / max(errors.sum(), 1)
        return Worth(part, float(gains.sum()), variance_of_sum(gains) ** 0.5, _GAIN_PER_COST * cost)

    @property
    def share_earned(self) -> float:
        """The share of what it must earn that it is credited with."""
        is_cheap = self.least_gain <= _GAIN_PER_COST
        return (self.gain + (self.standard_error if is_cheap else 0)) / self.least_gain

    @property
    def stays(self) -> bool:
        return self.share_earned >= 1


@dataclass(frozen=True)
class ScoredPool:
    lists: Sequence[DevList]
    part_names: list[str]
    """The columns of the table 'parts'."""
    first_pass: Weights

    @property
    def costly_parts(self) -> list[str]:
        return [name for name in _COSTS if part_of(name) in self.part_names or name in self.lists[0].scores]

    def errors_without(self, dropped: Collection[str]) -> Floats:
        """Return each utterance's smoothed, held-out errors without these parts. A source takes its sentences along."""
        gone = set(map(part_of, dropped))
        columns = [index for index, name in enumerate(self.part_names) if name not in gone]
        sources = [index for index in columns if self.part_names[index] in map(part_of, _SOURCES)]
        lists = []
        for item in self.lists:
            parts = item.scores["parts"]
            is_outside = parts[:, self.part_names.index(IS_ADDED)] == 0
            rows = np.flatnonzero(is_outside | (parts[:, sources] > LEAST_LOG_POSTERIOR).any(axis=1))
            scores = {name: table[rows] for name, table in item.scores.items() if name not in dropped}
            scores["parts"] = scores["parts"][:, columns]
            errors = [item.errors[row] for row in rows]
            lists.append(replace(item, nbest=_rows_of(item.nbest, rows.tolist()), scores=scores, errors=errors))
        validation = CrossValidation(lists, self.first_pass, seed=0, characters=False)
        return validation.smoothed_errors(tuple(validation.names), _L2_STRENGTH)


def weigh_parts(pool: ScoredPool, recogniser_weights: float) -> list[Worth]:
    """Return each costly part's worth, beside a recogniser with so many weights.

    Those that go come first. Each gain is measured without the parts that went before.
    """
    size = max(recogniser_weights / _TINY_WEIGHTS, 1)
    costs = {name: _COSTS[name] / (1 if name in _GROW_WITH_THE_RECOGNISER else size) for name in pool.costly_parts}
    dropped: list[Worth] = []
    errors = pool.errors_without([])
    while costs:
        gone = [worth.part for worth in dropped]
        without = {name: pool.errors_without([*gone, name]) for name in costs}
        worths = [Worth.of(name, cost, errors, without[name]) for name, cost in costs.items()]
        worst = min(worths, key=lambda worth: worth.share_earned)
        if worst.stays:
            return [*dropped, *worths]
        dropped.append(worst)
        errors = without[worst.part]
        del costs[worst.part]
    return dropped


def _rows_of(nbest: NBest, rows: list[int]) -> NBest:
    ranks = [nbest.ranks[row] for row in rows]
    sentences = [nbest.sentences[row] for row in rows]
    return NBest(nbest.utterance, ranks, sentences, nbest.lm_costs[rows], nbest.ac_costs[rows])
