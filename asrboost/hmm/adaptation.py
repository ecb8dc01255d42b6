"""Transforms that are estimated again during training: the corpus's MLLT, and each speaker's fMLLR."""

import logging
from dataclasses import replace
from typing import Protocol

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.batches import evenly_spaced
from asrboost.base.threads import ThreadPool
from asrboost.features.pipeline import transform
from asrboost.hmm.corpus import Corpus
from asrboost.hmm.estimate import gaussians_from
from asrboost.hmm.likelihoods import Likelihoods, moments
from asrboost.hmm.model import AcousticModel
from asrboost.hmm.start import variance_floor
from asrboost.hmm.transforms import FmllrStats, Occupancy, estimate_mllt, gaussian_posteriors
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.transitions import PDF, PHONE

_MLLT_FRAMES = 500_000
SPEAKER_FRAMES = 30_000
"""The frames of a speaker that are enough for a transform. Of more, a sample of the utterances is taken."""
_TWIN_FRAMES = 5.0
"""The frames' worth of an adapted Gaussian that its unadapted twin starts from."""
log = logging.getLogger(__name__)


class Adaptation(Protocol):
    def update(self, model: AcousticModel) -> AcousticModel:
        """Estimate the transforms from the corpus's alignment, and rewrite its frames. Return the model for those."""


def _speech(corpus: Corpus, model: AcousticModel, silences: frozenset[int], index: int) -> tuple[Bools, Ints, Floats]:
    """Return which frames of an utterance are aligned speech, and the pdfs and the weights of those."""
    ids = corpus.alignment(corpus.span(index))
    table = model.transitions.table[ids]
    is_speech = (ids > 0) & ~np.isin(table[:, PHONE], list(silences))
    return is_speech, table[is_speech, PDF], corpus.weights(corpus.span(index))[is_speech]


class Mllt:
    def __init__(self, corpus: Corpus, silences: frozenset[int]) -> None:
        self.matrix: Floats = np.eye(corpus.dimension)
        """The product of all the updates."""
        self._corpus = corpus
        self._silences = silences

    def update(self, model: AcousticModel) -> AcousticModel:
        corpus = self._corpus
        parts = []
        for index in evenly_spaced(range(len(corpus)), len(corpus) * _MLLT_FRAMES // corpus.num_frames + 1):
            is_speech, pdfs, weights = _speech(corpus, model, self._silences, index)
            parts.append((corpus.frames(corpus.span(index))[is_speech], pdfs, weights))
        matrix = estimate_mllt(Likelihoods(model.gmms), *map(np.concatenate, zip(*parts, strict=True)))
        log.info("MLLT: log determinant %.3f", np.linalg.slogdet(matrix)[1])
        self.matrix = matrix @ self.matrix
        corpus.replace_frames(corpus.frames(corpus.span(index)) @ matrix.T for index in range(len(corpus)))
        gmms = model.gmms
        variances = 1 / gmms.precisions.astype(np.float64)
        means = gmms.scaled_means * variances @ matrix.T
        return replace(model, gmms=Gmms.of(np.diff(gmms.offsets).tolist(), gmms.weights, means, variances))


class Fmllr:
    """Speaker-adaptive training. The unadapted frames stay beside the corpus."""

    def __init__(
        self, corpus: Corpus, speakers: list[str], silences: frozenset[int], prior: float, pool: ThreadPool
    ) -> None:
        """``speakers`` has each utterance's. ``prior`` is in frames."""
        self.transforms = {
            speaker: np.eye(corpus.dimension, corpus.dimension + 1, dtype=np.float32) for speaker in speakers
        }
        self._corpus = corpus
        self._unadapted = corpus.copy_frames("unadapted")
        self._speakers = speakers
        self._silences = silences
        self._prior = prior
        self._pool = pool

    def update(self, model: AcousticModel) -> AcousticModel:
        corpus = self._corpus
        judge = Likelihoods(model.gmms)
        prior = FmllrStats.prior(model.gmms, self._prior)
        utterances: dict[str, list[int]] = {}
        for index, speaker in enumerate(self._speakers):
            utterances.setdefault(speaker, []).append(index)
        names = list(utterances)

        def estimate(number: int) -> None:
            own = utterances[names[number]]
            length = int(np.diff(corpus.offsets)[own].sum())
            parts = []
            for index in evenly_spaced(own, len(own) * SPEAKER_FRAMES // length + 1):
                is_speech, pdfs, weights = _speech(corpus, model, self._silences, index)
                span = corpus.span(index)
                parts.append((corpus.frames(span)[is_speech], self._unadapted.frames(span)[is_speech], pdfs, weights))
            heard, frames, pdfs, weights = map(np.concatenate, zip(*parts, strict=True))
            stats = prior.copy()
            stats.add(model.gmms, judge, heard, frames, Occupancy(np.arange(len(pdfs)), pdfs, weights))
            self.transforms[names[number]] = stats.estimate(self.transforms[names[number]])

        self._pool.map(estimate, range(len(names)))
        corpus.replace_frames(
            transform(self._unadapted.frames(corpus.span(index)), self.transforms[speaker], speaker)
            for index, speaker in enumerate(self._speakers)
        )
        return model

    def unadapted_twin(self, model: AcousticModel) -> Gmms:
        """Return the same Gaussians for unadapted frames, which Kaldi keeps as final.alimdl for a first decoding."""
        from scipy.sparse import csr_array

        corpus = self._corpus
        gmms = model.gmms
        judge = Likelihoods(gmms)
        variances = 1 / gmms.precisions.astype(np.float64)
        means = gmms.scaled_means * variances
        sums = _TWIN_FRAMES * np.column_stack([np.ones(len(means)), means, means**2 + variances])
        for span in corpus.spans(1 << 13):
            ids = corpus.alignment(span)
            gaussians, posteriors, offsets = gaussian_posteriors(
                judge, corpus.frames(span), model.transitions.table[ids, PDF]
            )
            posteriors *= np.repeat(corpus.weights(span) * (ids > 0), np.diff(offsets))
            present, columns = np.unique(gaussians, return_inverse=True)
            sums[present] += csr_array((posteriors, columns, offsets)).T @ moments(self._unadapted.frames(span))
        floor = variance_floor(self._unadapted)
        return Gmms.of(np.diff(gmms.offsets).tolist(), gmms.weights, *gaussians_from(sums, floor))
