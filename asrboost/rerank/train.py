"""Run a learner, and keep its weights from the iteration with the fewest dev errors."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from inspect import getfullargspec
from itertools import groupby
from typing import Any

import numpy as np

from asrboost.base.errors import InputError
from asrboost.fusion.scored_lists import ScoredList
from asrboost.rerank.model import Reranker
from asrboost.rerank.msr import msr
from asrboost.rerank.ngrams import NgramCounter, Ngrams
from asrboost.rerank.perceptron import perceptron
from asrboost.rerank.rankboost import rankboost
from asrboost.rerank.ranksvm import ranksvm
from asrboost.rerank.sample import Sample, Step, held_out_sample, training_sample

log = logging.getLogger(__name__)
LEARNERS: dict[str, Callable[..., Iterator[Step]]] = {
    "perceptron": perceptron,
    "rankboost": rankboost,
    "msr": msr,
    "ranksvm": ranksvm,
}


@dataclass(frozen=True)
class Learner:
    """One of the four learners, with its options."""

    name: str
    steps: Callable[[Sample], Iterator[Step]]
    ngrams: Ngrams
    min_lists: int
    max_rank: int
    early_stop: bool
    shrinkage: Sequence[float]

    @staticmethod
    def of(name: str, values: Mapping[str, Any]) -> "Learner":
        """Return the learner ``name``. ``values`` holds this class's fields and the learner's keyword arguments."""
        own = {key: values[key] for key in getfullargspec(LEARNERS[name]).kwonlyargs}
        ngrams = Ngrams(values["order"], values["units"] == "characters", binary=name == "rankboost")
        shared = (values[key] for key in ("min_lists", "max_rank", "early_stop", "shrinkage"))
        return Learner(name, partial(LEARNERS[name], **own), ngrams, *shared)


class Training:
    """The lists of one training, in units that no recogniser's habits decide.

    The recogniser's score is scaled to the log-odds that fit the dev lists best, and each column of another
    scorer to a spread of 1.
    """

    def __init__(self, learner: Learner, train: Iterable[ScoredList], dev: Iterable[ScoredList]) -> None:
        self._learner = learner
        self._widths: dict[str, int] = {}
        tops = (item.top(learner.max_rank) for item in self._same_tables(train))
        self._counter = NgramCounter(learner.ngrams)
        sample, self._kept = training_sample(tops, self._counter, learner.min_lists)
        held_out = held_out_sample(self._same_tables(dev), self._counter, self._kept)
        spread = np.sqrt(np.square(sample.lists.columns).mean(axis=0))
        self._scales = held_out.lists.calibration(), 1 / np.where(spread > 0, spread, 1)
        self.train = sample.scaled(*self._scales)
        self.dev = held_out.scaled(*self._scales)
        self.first_pass = Step(0.0, 0, 1.0, np.zeros(self.train.rows.shape[1]))

    def held_out(self, lists: Iterable[ScoredList]) -> Sample:
        """Return further lists as a sample with this training's features and scales."""
        return held_out_sample(self._same_tables(lists), self._counter, self._kept).scaled(*self._scales)

    def run(self, watch: Callable[[Step, int], object] = lambda *_: None) -> Step:
        """Train, and return the step that dev chose. The first pass itself is iteration 0.

        ``watch(step, dev errors)`` is called as training goes on.
        """
        kept = self.first_pass
        fewest = self.dev.errors(kept)
        watch(kept, fewest)
        if not (self.train.excess.any() and self.train.rows.nnz):
            log.warning("no training list has a better and a worse hypothesis that a feature tells apart")
            return kept
        for _, steps in groupby(self._learner.steps(self.train), lambda step: step.setting):
            for step in self._candidates(steps):
                trials = [replace(step, shrinkage=factor) for factor in self._learner.shrinkage]
                errors, index = min((self.dev.errors(trial), index) for index, trial in enumerate(trials))
                watch(trials[index], errors)
                if errors < fewest or not (self._learner.early_stop or kept.iteration):
                    kept = trials[index]
                    fewest = errors
        return kept

    def model(self, step: Step) -> Reranker:
        """Return a step's weights as a reranker, in the units of the unscaled scores."""
        base, columns = self._scales
        shrunk = step.shrinkage * step.weights
        parts = np.split(shrunk[: len(columns)] * columns, np.cumsum(list(self._widths.values()), dtype=int))
        tables = {name: part.tolist() for name, part in zip(self._widths, parts[:-1], strict=True)}
        used = np.flatnonzero(shrunk[len(columns) :])
        features = self._counter.features(self._kept[used])
        weights = dict(zip(features, shrunk[len(columns) + used].tolist(), strict=True))
        return Reranker(self._learner.name, self._learner.ngrams, weights, tables, step.base * base)

    def _candidates(self, steps: Iterable[Step]) -> Iterable[Step]:
        """Return the steps that dev chooses from: all of them, or only the last if there is no early stop."""
        return steps if self._learner.early_stop else deque(steps, maxlen=1)

    def _same_tables(self, lists: Iterable[ScoredList]) -> Iterator[ScoredList]:
        for item in lists:
            for name, columns in item.scores.items():
                if columns.shape[1] != self._widths.setdefault(name, columns.shape[1]):
                    raise InputError(
                        f"the table {name} has {self._widths[name]} columns for the training lists, but "
                        f"{columns.shape[1]} for {item.nbest.utterance}. Make both with one scorer."
                    )
            yield item
