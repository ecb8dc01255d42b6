"""Viterbi training: re-estimate, add Gaussians, and realign from time to time."""

import logging
from dataclasses import dataclass

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.progress import timed
from asrboost.hmm.adaptation import Adaptation
from asrboost.hmm.corpus import Corpus
from asrboost.hmm.estimate import update_mixtures, update_transitions
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.start import FLOOR_FRACTION, variance_floor
from asrboost.hmm.workers import Workers

_ADAPTATIONS = 4
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Schedule:
    """When training realigns, adds Gaussians and lowers the variance floor."""

    iterations: int
    gaussians: int
    flat: bool
    """Whether the first alignment is a guess, which must be redone at once and often."""

    def realigns(self, iteration: int) -> bool:
        """Tell whether this iteration, counted from 0, begins by aligning the corpus again."""
        early = self.flat and (iteration <= self.iterations // 2 or iteration % 2 == 0)
        return iteration > 0 and (early or iteration % 5 == 0)

    def adapts(self, iteration: int) -> bool:
        """Tell whether this iteration estimates the features' transforms again, while the model is still growing."""
        return iteration % 2 == 1 and iteration < min(self.iterations * 3 // 4, 2 * _ADAPTATIONS)

    def floor_factor(self, iteration: int) -> float:
        """After a flat start, keep all Gaussians as broad as the whole data, and then let them narrow slowly.

        A narrow one would claim the frames that the first guess gave it, right or wrong.
        """
        fifth = self.iterations // 5
        if not self.flat:
            return 1
        exponent = min(max((2 * fifth - iteration) / (fifth + 1), 0), 1)
        return FLOOR_FRACTION**-exponent

    def gaussians_after(self, iteration: int, num_pdfs: int) -> int:
        """Grow until three quarters are done, and let the rest settle them.

        After a flat start, mixtures would soon fit the wrong boundaries and keep them. So single
        Gaussians come first, and then growth by a constant factor.
        """
        begin = self.iterations // 4 if self.flat else 0
        end = self.iterations * 3 // 4
        if not begin <= iteration < end:
            return 0
        progress = (iteration + 1 - begin) / (end - begin)
        ratio = self.gaussians / num_pdfs
        return round(num_pdfs * (ratio**progress if self.flat else 1 + (ratio - 1) * progress))


def train(
    model: AcousticModel,
    corpus: Corpus,
    schedule: Schedule,
    seed: int,
    workers: Workers,
    adaptation: Adaptation | None = None,
) -> AcousticModel:
    """Train from the alignment that the corpus has."""
    floor = variance_floor(corpus)
    generator = np.random.default_rng(seed)
    for iteration in timed(range(schedule.iterations), "iterations"):
        if schedule.realigns(iteration):
            workers.align(corpus, model)
        if adaptation and schedule.adapts(iteration):
            model = adaptation.update(model)
            floor = variance_floor(corpus)
        stats = workers.sum(corpus, model)
        if not stats.counts.any():
            raise InputError("no utterance could be aligned. Are the transcripts too long for their audio?")
        log.info(
            "iteration %d: log-likelihood %.3f a frame, with %d Gaussians",
            iteration + 1,
            stats.log_likelihood / stats.counts.sum(),
            len(model.gmms.weights),
        )
        target = schedule.gaussians_after(iteration, model.gmms.num_pdfs)
        gmms = update_mixtures(model.gmms, stats, floor * schedule.floor_factor(iteration), target, generator)
        model = AcousticModel(model.tree, update_transitions(model.transitions, stats.counts), gmms)
        del stats
    return model
