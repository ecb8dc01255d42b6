"""Minimum classification error training by generalised probabilistic descent (section 3.2)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain, product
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
class GpdOptions:
    """The options of gpd-ssm, whose help says what each one sets."""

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
    def of(values: Mapping[str, Any]) -> "GpdOptions":
        """Pick these options out of all the values that a stage has parsed."""
        return GpdOptions(*(values[field.name] for field in fields(GpdOptions)))


@dataclass(frozen=True)
class Discriminant:
    """g(h): weights for the columns of the score table, and for the first pass's score."""

    columns: Floats
    first_pass: float

    def weights(self, first_pass: Weights) -> Weights:
        """Return the discriminant as weights for rescore-nbest."""
        return first_pass.beside(self.first_pass, {"ssm": self.columns.tolist()})


@dataclass(frozen=True)
class PassResult:
    """The model after ``number`` passes over the training set, and how well it does."""

    step: float
    number: int
    model: SegmentModel
    discriminant: Discriminant
    train_loss: float
    """The mean of Eq. (7), like ``dev_loss``."""
    dev_loss: float
    train_errors: int
    dev_errors: int


class SsmScoredLists:
    """N-best lists, with their score table under the current mixtures."""

    def __init__(self, lists: SegmentedLists, model: SegmentModel) -> None:
        self.lists = replace(lists, frames=model.sampling.cut(lists.frames))
        self._model = model
        self._ml_scores = model.likeliest.densities(model.sampling).score(self.lists.frames, lists.segments)
        self.rescore(model.trained.densities(model.sampling))

    def rescore(self, densities: Densities) -> None:
        """Compute the score table, (hypotheses, 4), under ``densities``."""
        segments = self.lists.segments
        scores = densities.score(self.lists.frames, segments)
        self.table = self.lists.sums(self._model.columns(segments, self._ml_scores, scores))

    def totals(self, discriminant: Discriminant) -> Floats:
        """Return g(h) for each hypothesis."""
        return self.table @ discriminant.columns + discriminant.first_pass * self.lists.first_pass

    def errors(self, discriminant: Discriminant) -> Floats:
        """Return the errors of each utterance's best-scoring hypothesis."""
        return self.lists.winners_errors(self.totals(discriminant))

    def fixed_scores(self, discriminant: Discriminant, margin: float) -> Floats:
        """Return the part of each hypothesis's score that GPD does not change, with ``margin`` for each error."""
        return self.totals(discriminant) - self.table[:, SCORE] + margin * self.lists.errors


def train_gpd(
    model: SegmentModel,
    train: SegmentedLists,
    dev: SegmentedLists,
    options: GpdOptions,
    on_pass: Callable[[PassResult], object] = lambda _: None,
) -> tuple[PassResult, PassResult]:
    """Train with each step size, and return the starting point and the pass with the fewest dev errors.

    Among passes with equally few errors, the dev loss decides.
    """
    results = chain.from_iterable(run_passes(model, train, dev, options, step) for step in options.step)
    start = next(results)
    on_pass(start)
    best = start
    for result in results:
        if result.number == 0:
            continue  # Every step size starts from the same model.
        on_pass(result)
        if (result.dev_errors, result.dev_loss) < (best.dev_errors, best.dev_loss):
            best = result
    return start, best


def run_passes(
    model: SegmentModel, train: SegmentedLists, dev: SegmentedLists, options: GpdOptions, step: float
) -> Iterator[PassResult]:
    """Yield the model as it is, and then after each pass.

    Alone, the discriminant is Eq. (3). With the first pass, it is the first pass's score plus the change that
    GPD has made, so training starts from the recogniser's own choices and works on its errors.
    """
    densities = model.trained.densities(model.sampling)
    generator = np.random.default_rng(options.seed)
    scored_train = SsmScoredLists(train, model)
    scored_dev = SsmScoredLists(dev, model)
    candidates = _candidate_discriminants(options, dev)
    initial = candidates[-1] if options.first_pass else _best_discriminant(candidates, scored_dev)
    train_fixed = scored_train.fixed_scores(initial, options.margin)
    dev_fixed = scored_dev.fixed_scores(initial, options.margin)
    num_train = len(train.lengths)
    num_dev = len(dev.lengths)

    for number in range(options.passes + 1):
        if number > 0:
            updates_done = (number - 1) * num_train + np.arange(num_train)
            steps = step * (1 - updates_done / (options.passes * num_train))  # Eq. (9)
            _run_pass(densities, scored_train.lists, train_fixed, steps, options, generator)
            mixtures = Mixtures.of(densities)
            if not all(np.isfinite(part).all() for part in vars(mixtures).values()):
                return  # The step was too large.
            model = replace(model, trained=mixtures)
            scored_train.rescore(densities)
            scored_dev.rescore(densities)
        best = _best_discriminant(candidates, scored_dev)
        # Steps of zero measure the loss and leave the model as it is.
        train_loss = _run_pass(densities, scored_train.lists, train_fixed, np.zeros(num_train), options, generator)
        dev_loss = _run_pass(densities, scored_dev.lists, dev_fixed, np.zeros(num_dev), options, generator)
        train_errors = int(scored_train.errors(best).sum())
        dev_errors = int(scored_dev.errors(best).sum())
        yield PassResult(step, number, model, best, train_loss, dev_loss, train_errors, dev_errors)


def _run_pass(
    densities: Densities,
    lists: SegmentedLists,
    fixed_scores: Floats,
    steps: Floats,
    options: GpdOptions,
    generator: np.random.Generator,
) -> float:
    """Update ``densities`` after each list, in a random order, and return the mean loss."""
    order = generator.permutation(len(steps))
    eta = options.eta or np.inf
    loss = densities.descend(
        lists, fixed_scores, order, steps, options.gamma, eta, options.variance_rate, options.tying
    )
    return loss / len(steps)


def _best_discriminant(candidates: list[Discriminant], dev: SsmScoredLists) -> Discriminant:
    return min(candidates, key=lambda candidate: dev.errors(candidate).sum())


def _candidate_discriminants(options: GpdOptions, dev: SegmentedLists) -> list[Discriminant]:
    """List what dev chooses from: C and the duration's weight, or with the first pass, a weight on GPD's change."""
    if options.first_pass:
        scale = _NATS * dev.graded.calibration()
        correction_only = np.eye(CORRECTION + 1)[CORRECTION]
        return [Discriminant(weight * correction_only, scale) for weight in (0.25, 0.5, 1)]
    duration_weights = _DURATION_WEIGHTS if options.durations else (0,)
    grid = product(duration_weights, _INSERTIONS)
    return [Discriminant(np.array([1.0, constant, weight, 0]), 0.0) for weight, constant in grid]
