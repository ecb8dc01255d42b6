"""Drop from a pool the sources and scorers that cost much and earn little.

A part's cost is its time beside that of the outside recogniser's search. It stays if, for each such time that it takes,
leaving it out would add 1% to the cross-validated errors on dev. The part that earns least for its cost goes first.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.fusion.crossval import CrossValidation, DevList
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
    least_gain: float

    @property
    def stays(self) -> bool:
        return self.gain >= self.least_gain


@dataclass(frozen=True)
class ScoredPool:
    lists: Sequence[DevList]
    part_names: list[str]
    """The columns of the table 'parts'."""
    first_pass: Weights

    @property
    def costly_parts(self) -> list[str]:
        return [name for name in _COSTS if part_of(name) in self.part_names or name in self.lists[0].scores]

    def errors_without(self, dropped: Collection[str]) -> float:
        """Return the smoothed, cross-validated errors without these parts. A source takes its hypotheses along."""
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
        return float(validation.smoothed_errors(tuple(validation.names), _L2_STRENGTH).sum())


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
        worths = [
            Worth(name, (without[name] - errors) / max(errors, 1), _GAIN_PER_COST * costs[name]) for name in costs
        ]
        worst = min(worths, key=lambda worth: worth.gain / worth.least_gain)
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
