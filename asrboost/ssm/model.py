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

FORMAT, VERSION = "asrboost-ssm", 1
DIFFERENCES = ("none", "plain", "conditioned")
# The columns of a score table.
SCORE, PHONES, DURATION, CORRECTION = range(4)


@dataclass(frozen=True)
class Sampling:
    samples: int
    dimension: int
    """The leading features of a frame that are used."""
    differences: str

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.samples, self.dimension, self.differences)

    def cut(self, frames: Floats) -> Floats:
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
        return Densities(sampling.sampler, self.log_weights, self.means, self.log_variances)

    @staticmethod
    def of(densities: Densities) -> "Mixtures":
        return Mixtures(np.array(densities.log_weights), np.array(densities.means), -np.log(densities.precisions))


@dataclass(frozen=True)
class SegmentModel:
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
        frames, units = self.sampling.cut(frames), units_of(self.classes, paths, len(frames)).paths
        before, after = (densities.score(frames, units.segments) for densities in self._densities)
        return units.sums(self.columns(units.segments, before, after))

    def columns(self, rows: Ints, before: Floats, after: Floats) -> Floats:
        """A phone's length is log-normal. Pauses count neither as phones nor by their lengths."""
        (mean, variance), logs = self.durations[rows[:, CLASS]].T, np.log(rows[:, LENGTH])
        speech = rows[:, CLASS] != SILENCE
        durations = -0.5 * (np.log(2 * np.pi * variance) + (logs - mean) ** 2 / variance) - logs
        return np.column_stack([after, speech, durations * speech, after - before])

    @cached_property
    def _densities(self) -> list[Densities]:
        return [mixtures.densities(self.sampling) for mixtures in (self.likeliest, self.trained)]


def save_ssm(name: str | Path, model: SegmentModel) -> None:
    bundle = (
        Bundle(asdict(model.sampling), {"durations": model.durations})
        .holding("phones", model.classes.to_bundle())
        .holding("features", model.features.to_bundle())
        .holding("likeliest", Bundle({}, asdict(model.likeliest)))
        .holding("trained", Bundle({}, asdict(model.trained)))
    )
    write_bundle(name, FORMAT, VERSION, bundle)


def load_ssm(name: str | Path) -> SegmentModel:
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        header, durations = bundle.header, bundle.arrays["durations"]
        classes = PhoneClasses.from_bundle(bundle.part("phones"))
        sampling = Sampling(int(header["samples"]), int(header["dimension"]), str(header["differences"]))
        both = [Mixtures(**bundle.part(part).arrays) for part in ("likeliest", "trained")]
        if not (
            1 <= sampling.samples <= 100 and 1 <= sampling.dimension <= 10_000 and sampling.differences in DIFFERENCES
        ):
            raise ValueError("its sampling is impossible")
        shape = (len(classes.names), max(both[0].means.shape[1], 1), sampling.sampler.size)
        fits = all(
            part.means.shape == part.log_variances.shape == (*part.log_weights.shape, shape[2]) == shape
            for part in both
        )
        if not (
            fits and durations.shape == (shape[0], 2) and all(np.isfinite(a).all() for a in bundle.arrays.values())
        ):
            raise ValueError("its mixtures do not fit its header")
        return SegmentModel(classes, FrameOptions.from_bundle(bundle.part("features")), sampling, durations, *both)
