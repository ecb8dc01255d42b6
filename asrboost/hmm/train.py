"""Viterbi training: re-estimate, add Gaussians, and realign from time to time."""

import logging
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.base.threads import ThreadPool
from asrboost.hmm.corpus import Corpus
from asrboost.hmm.estimate import accumulate, update_mixtures, update_transitions
from asrboost.hmm.graphs import TranscriptGraphs
from asrboost.hmm.likelihoods import Likelihoods
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.search import Aligner, AlignOptions
from asrboost.hmm.start import FLOOR_FRACTION, variance_floor
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.transitions import PDF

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
    model: AcousticModel, ids: Ints, corpus: Corpus, lexicon: Fst, schedule: Schedule, seed: int, pool: ThreadPool
) -> tuple[AcousticModel, Ints]:
    """Return the model, and the corpus's alignment by it. An utterance that could not be aligned has zeros."""
    compiler = TranscriptGraphs(lexicon, model.transitions, model.tree)
    graphs = [compiler.compile(words) for words in corpus.words]
    floor = variance_floor(corpus)
    generator = np.random.default_rng(seed)
    for iteration in range(schedule.iterations):
        if schedule.realigns(iteration):
            ids = _align_all(model, corpus, graphs, pool)
        weights = corpus.weights * (ids > 0)
        if not weights.any():
            raise InputError("no utterance could be aligned. Are the transcripts too long for their audio?")
        stats = accumulate(model.gmms, corpus.frames, model.transitions.table[:, PDF][ids], weights, pool)
        log.info(
            "iteration %d: log-likelihood %.3f a frame, with %d Gaussians",
            iteration + 1,
            stats.log_likelihood / weights.sum(dtype=np.float64),
            len(model.gmms.weights),
        )
        target = schedule.gaussians_after(iteration, model.gmms.num_pdfs)
        gmms = update_mixtures(model.gmms, stats, floor * schedule.floor_factor(iteration), target, generator)
        model = AcousticModel(model.tree, update_transitions(model.transitions, ids, weights), gmms)
    return model, _align_all(model, corpus, graphs, pool)


def _align_all(model: AcousticModel, corpus: Corpus, graphs: list[Fst], pool: ThreadPool) -> Ints:
    aligner = Aligner(model.transitions, AlignOptions())
    likelihoods = Likelihoods(model.gmms)
    ids = np.zeros(len(corpus.frames), np.int32)

    def align(index: int) -> None:
        span = corpus.span(index)
        found, _ = aligner.align(graphs[index], lambda pdfs: likelihoods.score(corpus.frames[span], pdfs))
        ids[span] = 0 if found is None else found

    pool.map(align, range(len(graphs)))
    return ids
