"""Maximum-likelihood training, from the segments of an HMM's alignments."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.features.frames import FrameOptions, Frames
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import WRONG, length_of
from asrboost.ssm.model import Mixtures, Sampling, SegmentModel
from asrboost.ssm.units import CLASS, LENGTH, START, unit_rows

_PRIOR = 5.0
"""Segments' worth of the phone's own Gaussian in each of its mixtures, and of all phones' in that."""
_ITERATIONS = 6
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TrainingSegments:
    """A training set's frames, end to end, and its rows of a class, a start and a length."""

    frames: Floats
    rows: Ints


def load_training_segments(
    table: Iterable[tuple[str, Ints]], source: Frames, classes: PhoneClasses, tally: Tally
) -> TrainingSegments:
    frames, rows = [], []
    for key, segments in sorted(table, key=lambda entry: entry[0]):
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
    spoken: TrainingSegments, classes: PhoneClasses, features: FrameOptions, sampling: Sampling, mixtures: int
) -> SegmentModel:
    """One phone's samples are in memory at a time."""
    frames, rows = sampling.cut(spoken.frames), spoken.rows
    some = sampling.sampler.sample(frames, np.ascontiguousarray(rows[:: len(rows) // 10_000 + 1])).astype(np.float64)
    overall = some.mean(axis=0), np.maximum(some.var(axis=0), 1e-6)
    logs = np.log(rows[:, [LENGTH]])
    fitted, durations = [], []
    for label in range(len(classes.names)):
        own = rows[:, CLASS] == label
        fitted.append(fit_mixture(sampling.sampler.sample(frames, rows[own]).astype(np.float64), overall, mixtures))
        durations.append(_gaussians(np.ones((1, own.sum())), logs[own], (logs.mean(axis=0), logs.var(axis=0) + 1e-3)))
    weights, means, variances = (np.array(part) for part in zip(*fitted, strict=True))
    likeliest = Mixtures(np.log(weights), means.astype(np.float32), np.log(variances).astype(np.float32))
    return SegmentModel(classes, features, sampling, np.array(durations).reshape(-1, 2), likeliest, likeliest)


def fit_mixture(samples: Floats, overall: tuple[Floats, Floats], mixtures: int) -> tuple[Floats, Floats, Floats]:
    """Return the weights, means and variances. The heaviest Gaussian is split along its widest spread, then EM."""
    shares = np.ones((1, len(samples)))
    means, variances = _gaussians(shares, samples, overall)
    prior, weights = (means[0], variances[0]), np.ones(1)
    while len(weights) < mixtures:
        heaviest = weights.argmax()
        side = _sides(shares[heaviest], (samples - means[heaviest]) / np.sqrt(variances[heaviest]))
        shares = np.vstack([shares, shares[heaviest] * side])
        shares[heaviest] *= ~side
        for _ in range(_ITERATIONS):
            weights = (shares.sum(axis=1) + 1) / (len(samples) + len(shares))
            means, variances = _gaussians(shares, samples, prior)
            logs = (means / variances) @ samples.T - 0.5 * (1 / variances) @ (samples**2).T
            logs += (np.log(weights) - 0.5 * (np.log(variances) + means**2 / variances).sum(axis=1))[:, None]
            shares = np.exp(np.maximum(logs - logs.max(axis=0), -40))
            shares /= shares.sum(axis=0)
    return weights, means, variances


def _sides(weights: Floats, standard: Floats) -> Bools:
    direction = np.ones(standard.shape[1])
    for _ in range(8):  # Power iteration.
        direction = (weights * (standard @ direction)) @ standard
        direction /= np.linalg.norm(direction) or 1
    return standard @ direction > 0


def _gaussians(shares: Floats, samples: Floats, prior: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    counts, (mean, variance) = shares.sum(axis=1, keepdims=True) + _PRIOR, prior
    gaps = samples - mean
    shifts = shares @ gaps / counts
    return mean + shifts, (shares @ gaps**2 + _PRIOR * variance) / counts - shifts**2
