"""Re-estimate mixtures and transitions from aligned frames, each with a weight."""

import heapq
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.threads import ThreadPool
from asrboost.hmm.likelihoods import coefficients_of, moments
from asrboost.hmm.model import AcousticModel
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.transitions import TRANSITION_STATE, TransitionModel

_MIN_OCCUPANCY = 5
"""A Gaussian with less is dropped."""
_FRAMES_TO_SPLIT = 20
"""A pdf has at most one Gaussian for this many frames."""
_POWER = 0.25
"""Gaussians are allocated in proportion to this power of the pdfs' frames, as in Kaldi."""
_BLOCK = 2048


@dataclass
class Stats:
    """The sufficient statistics of some aligned frames."""

    sums: Floats
    """(Gaussians, 1 + 2 × dimension): the weighted sums of ``moments``."""
    counts: Floats
    """The weight of each transition-id's frames."""
    log_likelihood: float

    @staticmethod
    def zeros(model: AcousticModel) -> "Stats":
        gaussians, dimension = model.gmms.precisions.shape
        return Stats(np.zeros((gaussians, 1 + 2 * dimension)), np.zeros(len(model.transitions.table)), 0.0)

    def add(self, other: "Stats") -> None:
        self.sums += other.sums
        self.counts += other.counts
        self.log_likelihood += other.log_likelihood


def accumulate(
    gmms: Gmms,
    frames: Floats,
    pdfs: Ints,
    weights: Floats,
    wanted: range,
    pool: ThreadPool,
    into: Floats,
    quanta: Floats | None = None,
) -> float:
    """Add the frames of the ``wanted`` pdfs to the Gaussians' sums in ``into``, and return their log-likelihood.

    ``pdfs`` and ``weights`` go with the rows of ``frames``. What is added is rounded to the ``quanta``, if given.
    """
    used = np.flatnonzero(weights).astype(np.int32)
    order = used[np.argsort(pdfs[used], kind="stable")]
    offsets = offsets_of(np.bincount(pdfs[used], minlength=gmms.num_pdfs))
    totals = np.zeros(gmms.num_pdfs)

    def add(pdf: int) -> None:
        coefficients = coefficients_of(gmms, gmms.rows(pdf))
        sums = np.zeros(coefficients.shape)
        for start in range(offsets[pdf], offsets[pdf + 1], _BLOCK):
            chosen = order[start : min(start + _BLOCK, offsets[pdf + 1])]
            rows = moments(frames[chosen])
            terms = coefficients @ rows.T
            best = terms.max(axis=0)
            terms = np.exp(np.maximum(terms - best, -40))  # Smaller ones would be slow denormal numbers.
            total = terms.sum(axis=0)
            sums += (terms * (weights[chosen] / total)) @ rows
            totals[pdf] += float((best + np.log(total)) @ weights[chosen])
        into[gmms.rows(pdf)] += round_to(sums, quanta)

    pool.map(add, wanted)
    return float(totals.sum())


def round_to(values: Floats, quanta: Floats | None) -> Floats:
    """Return the nearest multiples of the quanta, or without them the values as they are."""
    return values if quanta is None else np.round(values / quanta) * quanta


def gaussians_from(sums: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """Return the means and the floored variances of rows of summed moments."""
    means, squares = np.split(sums[:, 1:] / np.maximum(sums[:, :1], 1e-9), 2, axis=1)
    return means, np.maximum(squares - means**2, floor)


def update_mixtures(gmms: Gmms, stats: Stats, floor: Floats, target: int, generator: np.random.Generator) -> Gmms:
    """Take the maximum-likelihood mixtures, and split their heaviest Gaussians until there are ``target``."""
    wanted = _allocate_gaussians(np.add.reduceat(stats.sums[:, 0], gmms.offsets[:-1]), target)
    # Each mixture goes straight to its place, so that a large model is never held in pieces too.
    room = int(np.maximum(wanted, np.diff(gmms.offsets)).sum())
    dimension = gmms.precisions.shape[1]
    arrays = [np.empty(shape, np.float32) for shape in (room, room, (room, dimension), (room, dimension))]
    offsets = np.zeros_like(gmms.offsets)
    for pdf in range(gmms.num_pdfs):
        weights, means, variances = _update_mixture(gmms, pdf, stats, floor, wanted[pdf], generator)
        mixture = Gmms.of([len(weights)], weights, means, variances)
        offsets[pdf + 1] = offsets[pdf] + len(weights)
        parts = (mixture.constants, mixture.weights, mixture.scaled_means, mixture.precisions)
        for array, part in zip(arrays, parts, strict=True):
            array[offsets[pdf] : offsets[pdf + 1]] = part
    return Gmms(offsets, *(array[: offsets[-1]] for array in arrays))


def _update_mixture(
    gmms: Gmms, pdf: int, stats: Stats, floor: Floats, target: int, generator: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Return a pdf's new weights, means and variances. One with too few frames keeps its own."""
    rows = gmms.rows(pdf)
    sums = stats.sums[rows]
    sums = sums[sums[:, 0] >= _MIN_OCCUPANCY]
    if not len(sums):
        variances = 1 / gmms.precisions[rows].astype(np.float64)
        return gmms.weights[rows].astype(np.float64), gmms.scaled_means[rows] * variances, variances
    return _split_gaussians(sums[:, 0] / sums[:, 0].sum(), *gaussians_from(sums, floor), target, generator)


def _split_gaussians(
    weights: Floats, means: Floats, variances: Floats, target: int, generator: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Split one mixture's heaviest Gaussians, moving each half 0.2 standard deviations, until it has ``target``."""
    while len(weights) < target:
        heaviest = np.argsort(-weights, kind="stable")[: target - len(weights)]
        signs = generator.choice([-1, 1], (len(heaviest), means.shape[1]))
        step = 0.2 * np.sqrt(variances[heaviest]) * signs
        weights[heaviest] /= 2
        means[heaviest] += step
        weights = np.append(weights, weights[heaviest])
        means = np.vstack([means, means[heaviest] - 2 * step])
        variances = np.vstack([variances, variances[heaviest]])
    return weights, means, variances


def update_transitions(transitions: TransitionModel, counts: Floats) -> TransitionModel:
    """Re-estimate the transition probabilities from the weights of the transition-ids.

    A state with under five frames keeps its probabilities, and none falls below about 0.01.
    """
    counts = counts[1:]
    states = transitions.table[1:, TRANSITION_STATE]
    totals = np.bincount(states, counts)[states]
    probabilities = np.maximum(counts / np.maximum(totals, 1), 0.01)
    log_probs = transitions.log_probs.copy()
    log_probs[1:] = np.where(
        totals >= 5, np.log(probabilities / np.bincount(states, probabilities)[states]), log_probs[1:]
    )
    return replace(transitions, log_probs=log_probs)


def _allocate_gaussians(frames: Floats, target: int) -> list[int]:
    """Return each pdf's number of Gaussians, given its frames and the ``target`` for the whole model."""
    sizes = [1] * len(frames)
    priorities = (frames**_POWER).tolist()
    queue = [(-priority, pdf) for pdf, priority in enumerate(priorities)]
    heapq.heapify(queue)
    left = target - len(sizes)
    while left > 0 and queue:
        _, pdf = heapq.heappop(queue)
        if (sizes[pdf] + 1) * _FRAMES_TO_SPLIT <= frames[pdf]:
            sizes[pdf] += 1
            left -= 1
            heapq.heappush(queue, (-priorities[pdf] / sizes[pdf], pdf))
    return sizes
