"""Maximum-likelihood training, from the segments of an HMM's alignments."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.batches import even_sample
from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.features.frames import FrameOptions, Frames
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import WRONG, length_of
from asrboost.ssm.model import Mixtures, Sampling, SegmentModel
from asrboost.ssm.units import CLASS, LENGTH, START, unit_rows

_PRIOR = 5.0
"""The prior's weight, in segments. A component is smoothed towards its phone, and a phone towards all phones."""
_ITERATIONS = 6
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TrainingSegments:
    """A training set's frames, end to end, and its rows of a class, a start and a length."""

    frames: Floats
    rows: Ints


def load_training_segments(
    table: Iterable[tuple[str, Ints]], source: Frames, classes: PhoneClasses, tally: Tally, max_utterances: int
) -> TrainingSegments:
    """Read the frames of a sample of the utterances of ``table``, and their segments other than error segments."""
    frames = []
    rows = []
    by_key = dict(table)
    for key in sorted(even_sample(by_key, max_utterances)):
        segments = by_key[key]
        if key not in source.data.feature_index:
            tally.lose(key, "no features")
            continue
        frames.append(source.read(key, length_of(segments)).astype(np.float32))
        rows.append(unit_rows(classes, segments[segments[:, WRONG] == 0], len(frames[-1]))[0])
        tally.done += 1
    tally.check()
    for part, start in zip(rows, offsets_of([len(part) for part in frames]), strict=False):
        part[:, START] += start
    if not sum(map(len, rows)):
        raise InputError("the table holds no segments. Check the stage that made it.")
    return TrainingSegments(np.vstack(frames), np.vstack(rows))


def estimate(
    training: TrainingSegments, classes: PhoneClasses, features: FrameOptions, sampling: Sampling, mixtures: int
) -> SegmentModel:
    """Fit each phone's mixture and duration model. One phone's samples are in memory at a time."""
    frames = sampling.cut(training.frames)
    rows = training.rows
    stride = len(rows) // 10_000 + 1
    subset = sampling.sampler.sample(frames, np.ascontiguousarray(rows[::stride])).astype(np.float64)
    overall = subset.mean(axis=0), np.maximum(subset.var(axis=0), 1e-6)
    log_lengths = np.log(rows[:, [LENGTH]])
    duration_prior = (log_lengths.mean(axis=0), log_lengths.var(axis=0) + 1e-3)
    fitted = []
    durations = []
    for label in range(len(classes.names)):
        own = rows[:, CLASS] == label
        samples = sampling.sampler.sample(frames, rows[own]).astype(np.float64)
        fitted.append(fit_mixture(samples, overall, mixtures))
        durations.append(_map_gaussians(np.ones((1, own.sum())), log_lengths[own], duration_prior))
    weights, means, variances = (np.array(part) for part in zip(*fitted, strict=True))
    likeliest = Mixtures(np.log(weights), means.astype(np.float32), np.log(variances).astype(np.float32))
    return SegmentModel(classes, features, sampling, np.array(durations).reshape(-1, 2), likeliest, likeliest)


def fit_mixture(samples: Floats, overall: tuple[Floats, Floats], mixtures: int) -> tuple[Floats, Floats, Floats]:
    """Return the weights, means and variances. The heaviest Gaussian is split along its widest spread, then EM."""
    posteriors = np.ones((1, len(samples)))
    means, variances = _map_gaussians(posteriors, samples, overall)
    prior = (means[0], variances[0])
    weights = np.ones(1)
    while len(weights) < mixtures:
        heaviest = weights.argmax()
        side = _split_sides(posteriors[heaviest], (samples - means[heaviest]) / np.sqrt(variances[heaviest]))
        posteriors = np.vstack([posteriors, posteriors[heaviest] * side])
        posteriors[heaviest] *= ~side
        for _ in range(_ITERATIONS):
            weights = (posteriors.sum(axis=1) + 1) / (len(samples) + len(posteriors))
            means, variances = _map_gaussians(posteriors, samples, prior)
            logs = (means / variances) @ samples.T - 0.5 * (1 / variances) @ (samples**2).T
            logs += (np.log(weights) - 0.5 * (np.log(variances) + means**2 / variances).sum(axis=1))[:, None]
            posteriors = np.exp(np.maximum(logs - logs.max(axis=0), -40))
            posteriors /= posteriors.sum(axis=0)
    return weights, means, variances


def _split_sides(weights: Floats, standard: Floats) -> Bools:
    """Tell on which side of the principal axis each standardised sample lies."""
    direction = np.ones(standard.shape[1])
    for _ in range(8):  # Power iteration.
        direction = (weights * (standard @ direction)) @ standard
        direction /= np.linalg.norm(direction) or 1
    return standard @ direction > 0


def _map_gaussians(posteriors: Floats, samples: Floats, prior: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Return the MAP means and variances, (components, size), for ``posteriors`` of (components, samples)."""
    counts = posteriors.sum(axis=1, keepdims=True) + _PRIOR
    (mean, variance) = prior
    deviations = samples - mean
    shifts = posteriors @ deviations / counts
    return mean + shifts, (posteriors @ deviations**2 + _PRIOR * variance) / counts - shifts**2
