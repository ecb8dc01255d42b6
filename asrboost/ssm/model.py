"""A stochastic segment model for each phone (section 2), and the score of Eq. (2)."""

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.features.frames import FrameOptions
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import Segmentation
from asrboost.ssm._core import Densities, Sampler
from asrboost.ssm.units import CLASS, LENGTH, units_of

FORMAT = "asrboost-ssm"
VERSION = 1
DIFFERENCES = ("none", "plain", "conditioned")
# The columns of a score table.
SCORE, PHONES, DURATION, CORRECTION = range(4)


@dataclass(frozen=True)
class Sampling:
    """How a segment of any length becomes a vector of a fixed size."""

    samples: int
    dimension: int
    """The leading features of a frame that are used."""
    differences: str

    @cached_property
    def sampler(self) -> Sampler:
        """The compiled sampler for these settings."""
        return Sampler(self.samples, self.dimension, self.differences)

    def cut(self, frames: Floats) -> Floats:
        """Return the leading features of (frames, features), as contiguous float32."""
        if frames.shape[1] < self.dimension:
            raise InputError(
                f"the features have {frames.shape[1]} dimensions, not {self.dimension}. Lower --dimension."
            )
        return np.ascontiguousarray(frames[:, : self.dimension], np.float32)


@dataclass(frozen=True)
class Mixtures:
    """Eq. (1), with diagonal covariances."""

    log_weights: Floats
    """(classes, mixtures)"""
    means: Floats
    """float32, (classes, mixtures, size of a sampled segment), like the log variances."""
    log_variances: Floats

    def densities(self, sampling: Sampling) -> Densities:
        """Return a working copy that can score segments and be trained."""
        return Densities(sampling.sampler, self.log_weights, self.means, self.log_variances)

    @staticmethod
    def of(densities: Densities) -> "Mixtures":
        """Copy the current parameters out of a working copy."""
        return Mixtures(np.array(densities.log_weights), np.array(densities.means), -np.log(densities.precisions))


@dataclass(frozen=True)
class SegmentModel:
    """Each phone's mixture and duration model, with the options of the features that they were trained on."""

    classes: PhoneClasses
    features: FrameOptions
    sampling: Sampling
    durations: Floats
    """(classes, 2): the mean and the variance of the log of the frames."""
    likeliest: Mixtures
    """By maximum likelihood."""
    trained: Mixtures
    """After GPD, or else the same."""

    def score(self, frames: Floats, paths: Segmentation) -> Floats:
        """Return (hypotheses, 4). Eq. (2) is SCORE + C × PHONES, and CORRECTION is GPD's part of SCORE."""
        frames = self.sampling.cut(frames)
        units = units_of(self.classes, paths, len(frames)).paths
        before, after = (densities.score(frames, units.segments) for densities in self._densities)
        return units.sums(self.columns(units.segments, before, after))

    def columns(self, rows: Ints, before: Floats, after: Floats) -> Floats:
        """Return (segments, 4), from the segments' scores before and after GPD.

        A phone's length is log-normal. Pauses count neither as phones nor by their lengths.
        """
        (mean, variance) = self.durations[rows[:, CLASS]].T
        log_lengths = np.log(rows[:, LENGTH])
        speech = rows[:, CLASS] != SILENCE
        durations = -0.5 * (np.log(2 * np.pi * variance) + (log_lengths - mean) ** 2 / variance) - log_lengths
        return np.column_stack([after, speech, durations * speech, after - before])

    @cached_property
    def _densities(self) -> list[Densities]:
        return [mixtures.densities(self.sampling) for mixtures in (self.likeliest, self.trained)]


def save_ssm(name: str | Path, model: SegmentModel) -> None:
    """Write the model to one file."""
    bundle = (
        Bundle(asdict(model.sampling), {"durations": model.durations})
        .holding("phones", model.classes.to_bundle())
        .holding("features", model.features.to_bundle())
        .holding("likeliest", Bundle({}, asdict(model.likeliest)))
        .holding("trained", Bundle({}, asdict(model.trained)))
    )
    write_bundle(name, FORMAT, VERSION, bundle)


def load_ssm(name: str | Path) -> SegmentModel:
    """Read a model that ``save_ssm`` wrote, and check that its arrays fit its header."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        header = bundle.header
        durations = bundle.arrays["durations"]
        classes = PhoneClasses.from_bundle(bundle.part("phones"))
        sampling = Sampling(int(header["samples"]), int(header["dimension"]), str(header["differences"]))
        likeliest = Mixtures(**bundle.part("likeliest").arrays)
        trained = Mixtures(**bundle.part("trained").arrays)
        sizes_are_possible = 1 <= sampling.samples <= 100 and 1 <= sampling.dimension <= 10_000
        if not sizes_are_possible or sampling.differences not in DIFFERENCES:
            raise ValueError("its sampling is impossible")
        shape = (len(classes.names), max(likeliest.means.shape[1], 1), sampling.sampler.size)
        fits = _has_shape(likeliest, shape) and _has_shape(trained, shape) and durations.shape == (shape[0], 2)
        if not fits or not all(np.isfinite(array).all() for array in bundle.arrays.values()):
            raise ValueError("its mixtures do not fit its header")
        features = FrameOptions.from_bundle(bundle.part("features"))
        return SegmentModel(classes, features, sampling, durations, likeliest, trained)


def _has_shape(mixtures: Mixtures, shape: tuple[int, int, int]) -> bool:
    return mixtures.means.shape == mixtures.log_variances.shape == shape and mixtures.log_weights.shape == shape[:2]
