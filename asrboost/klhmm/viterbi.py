"""Viterbi training of a KL-HMM, from a GMM's alignments."""

import logging
from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Floats, Ints
from asrboost.hmm.graphs import TranscriptGraphs
from asrboost.hmm.model import new_transitions
from asrboost.hmm.search import Aligner, AlignOptions
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.transitions import PDF
from asrboost.klhmm.divergence import centroids, coefficients, moments
from asrboost.klhmm.estimator import Estimator
from asrboost.klhmm.inputs import InputReader
from asrboost.klhmm.model import KlHmm
from asrboost.klhmm.units import Units
from asrboost.nbest.frame_labels import STATES, spread
from asrboost.nbest.segments import length_of

_PRIOR = 5.0
"""Frames' worth of the phone's own state in each of its contexts."""
Align = Callable[[KlHmm, str, Floats], Ints | None]
"""Gives each frame's pdf, from a model, an utterance and its log posteriors."""
log = logging.getLogger(__name__)


def forced_aligner(units: Units, lexicon: Fst, words: Mapping[str, list[int]]) -> Align:
    """Return a function that aligns an utterance to its ``words``, or gives None if it cannot."""
    tree = units.tree()
    transitions = new_transitions(units.topology(), tree)
    graphs = TranscriptGraphs(lexicon, transitions, tree)
    aligner = Aligner(transitions, AlignOptions())

    def align(model: KlHmm, key: str, logs: Floats) -> Ints | None:
        if key not in words:
            return None
        ids = aligner.align(graphs.compile(words[key]), partial(model.state_scores, logs))[0]
        return None if ids is None else transitions.table[ids, PDF]

    return align


def train_klhmm(
    estimator: Estimator,
    units: Units,
    divergence: str,
    reader: InputReader,
    segments: dict[str, Ints],
    aligners: Iterable[Align],
) -> KlHmm:
    """Estimate the states from the segments, and again after each of ``aligners``. The posteriors are never stored."""

    def estimate(realign: Callable[[str, Floats], Ints | None]) -> KlHmm:
        sums = np.zeros((STATES * len(units.phones), 2 + 2 * estimator.network.sizes[-1]))
        for key, rows in segments.items():
            logs = estimator.log_posteriors(reader.read(key, length_of(rows)))
            pdfs = realign(key, logs)
            if pdfs is None:
                pdfs = spread(rows, units.of(rows))
            frames = len(pdfs)
            present, places = np.unique(pdfs, return_inverse=True)
            occupancy = csr_array((np.ones(frames), (places, np.arange(frames))))
            sums[present] += occupancy @ moments(logs[:frames])
        states = centroids(_smoothed(sums, units), divergence)
        log.info("divergence %.4f a frame", -(coefficients(states, divergence) * sums).sum() / sums[:, 0].sum())
        priors = centroids(sums.sum(axis=0, keepdims=True), "reverse")[0]
        return KlHmm(estimator, units, divergence, states.astype(np.float32), priors)

    model = estimate(lambda *_: None)
    for align in aligners:
        model = estimate(partial(align, model))
    return model


def _smoothed(sums: Floats, units: Units) -> Floats:
    """A phone's own unit learns from all its contexts, and a phone that was never spoken from all frames."""
    by_unit = sums.reshape(len(units.phones), STATES, -1)
    count = len(units.classes.names)
    bare = np.zeros((count, *by_unit.shape[1:])) + 0.01 * sums.sum(axis=0) / sums[:, 0].sum()
    np.add.at(bare, units.phones, by_unit)
    others = by_unit[count:] + _PRIOR * (bare / bare[:, :, :1])[units.phones[count:]]
    return np.vstack([bare, others]).reshape(sums.shape)
