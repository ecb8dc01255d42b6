"""Minimum classification error training by generalised probabilistic descent (section 3.2)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import product
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.fusion.weights import Weights
from asrboost.ssm._core import Densities
from asrboost.ssm.lists import SegmentedLists
from asrboost.ssm.model import CORRECTION, SCORE, Mixtures, SegmentModel

_INSERTIONS = sorted(range(-300, 101, 10), key=abs)
_DURATION_WEIGHTS = (0, 5, 10, 20)
_NATS = 10.0
"""Log-likelihood that is worth one unit of the first pass's log-odds, as at the usual acoustic scale of 0.1."""


@dataclass(frozen=True)
class Descent:
    """The options of gpd-ssm."""

    passes: int
    step: Sequence[float]
    gamma: float
    eta: float | None
    margin: float
    variance_rate: float
    tying: float
    first_pass: bool
    durations: bool
    seed: int

    @staticmethod
    def of(values: Mapping[str, Any]) -> "Descent":
        return Descent(*(values[field.name] for field in fields(Descent)))


@dataclass(frozen=True)
class Discriminant:
    """g(h): weights for the columns of the score table, and for the first pass's score."""

    columns: Floats
    first_pass: float

    def weights(self, first_pass: Weights) -> Weights:
        return first_pass.beside(self.first_pass, {"ssm": self.columns.tolist()})


@dataclass(frozen=True)
class Pass:
    step: float
    number: int
    model: SegmentModel
    discriminant: Discriminant
    losses: tuple[float, float]
    """The mean of Eq. (7), on train and on dev."""
    errors: tuple[int, int]


class SsmScoredLists:
    """FlatLists, with their score table under the mixtures at hand."""

    def __init__(self, lists: SegmentedLists, model: SegmentModel) -> None:
        self.lists, self._model = replace(lists, frames=model.sampling.cut(lists.frames)), model
        self._likeliest = model.likeliest.densities(model.sampling).score(self.lists.frames, lists.segments)
        self.rescore(model.trained.densities(model.sampling))

    def rescore(self, densities: Densities) -> None:
        rows = self.lists.segments
        self.table = self.lists.sums(
            self._model.columns(rows, self._likeliest, densities.score(self.lists.frames, rows))
        )

    def totals(self, discriminant: Discriminant) -> Floats:
        return self.table @ discriminant.columns + discriminant.first_pass * self.lists.first_pass

    def errors(self, discriminant: Discriminant) -> Floats:
        """Return each utterance's."""
        return self.lists.winners_errors(self.totals(discriminant))


def train_gpd(
    model: SegmentModel,
    train: SegmentedLists,
    dev: SegmentedLists,
    descent: Descent,
    watch: Callable[[Pass], object] = lambda _: None,
) -> tuple[Pass, Pass]:
    """Return the start, and the pass with the fewest dev errors. Among equals, the dev loss decides."""
    passes = (found for step in descent.step for found in descend(model, train, dev, descent, step))
    start = kept = next(passes)
    watch(start)
    for found in passes:
        if found.number:
            watch(found)
            kept = min(kept, found, key=lambda item: (item.errors[1], item.losses[1]))
    return start, kept


def descend(
    model: SegmentModel, train: SegmentedLists, dev: SegmentedLists, descent: Descent, step: float
) -> Iterator[Pass]:
    """Yield the model as it is, and then after each pass.

    Alone, the discriminant is Eq. (3). With the first pass, it is the first pass's score plus the change that
    GPD has made, so training starts from the recogniser's own choices and works on its errors.
    """
    densities, generator = model.trained.densities(model.sampling), np.random.default_rng(descent.seed)
    both, count = (SsmScoredLists(train, model), SsmScoredLists(dev, model)), len(train.lengths)
    trials = _discriminants(descent, dev)

    def tuned() -> Discriminant:
        return min(trials, key=lambda trial: both[1].errors(trial).sum())

    fixed = trials[-1] if descent.first_pass else tuned()
    bases = [judged.totals(fixed) - judged.table[:, SCORE] + descent.margin * judged.lists.errors for judged in both]
    shape = descent.gamma, descent.eta or np.inf, descent.variance_rate, descent.tying

    def run(which: int, steps: Floats) -> float:
        order = generator.permutation(len(steps))
        return densities.descend(both[which].lists, bases[which], order, steps, *shape) / len(steps)

    for number in range(descent.passes + 1):
        if number:
            run(0, step * (1 - ((number - 1) * count + np.arange(count)) / (descent.passes * count)))  # Eq. (9)
            mixtures = Mixtures.of(densities)
            if not all(np.isfinite(part).all() for part in vars(mixtures).values()):
                return  # The step was too large.
            model = replace(model, trained=mixtures)
            for judged in both:
                judged.rescore(densities)
        best, losses = tuned(), (run(0, np.zeros(count)), run(1, np.zeros(len(dev.lengths))))
        on_train, on_dev = (int(judged.errors(best).sum()) for judged in both)
        yield Pass(step, number, model, best, losses, (on_train, on_dev))


def _discriminants(descent: Descent, dev: SegmentedLists) -> list[Discriminant]:
    """What dev chooses from: C and the duration's weight, or with the first pass, a share of GPD's change."""
    if descent.first_pass:
        scale = _NATS * dev.graded.calibration()
        return [Discriminant(share * np.eye(CORRECTION + 1)[CORRECTION], scale) for share in (0.25, 0.5, 1)]
    grid = product(_DURATION_WEIGHTS if descent.durations else (0,), _INSERTIONS)
    return [Discriminant(np.array([1.0, constant, weight, 0]), 0.0) for weight, constant in grid]
