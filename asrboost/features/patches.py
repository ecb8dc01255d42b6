"""Spectro-temporal matrices: log mel energies around a frame (section II-A)."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.features.frames import check_length
from asrboost.features.pipeline import FeatureReader, Pipeline
from asrboost.features.settings import check_options, recorded_options
from asrboost.kaldi.datadir import DataDir

STEPS = 512
"""Integers to one unit of the natural log. A difference of two values must fit 16 bits."""
_LIMIT = 16_383
_LEAST_CORRELATION = 0.5
"""Neighbouring mel bands of speech correlate at about 0.9, and cepstra at about 0."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PatchShape:
    """The size of a time-frequency patch, and the filter banks that it is cut from."""

    bands: int
    context: int
    """Frames on each side."""
    cmvn: bool
    frontend: dict[str, Any] | None
    """The options of the filter banks, where their data folder recorded them."""

    @property
    def width(self) -> int:
        """The number of frames in a patch."""
        return 2 * self.context + 1

    @staticmethod
    def of(data: DataDir, context: int, cmvn: bool) -> "PatchShape":
        """Return the shape of patches of this data, which must have filter banks."""
        if recorded_options(data.folder, "mfcc") or recorded_options(data.folder, "plp"):
            raise InputError(f"{data.folder} has cepstra. Make filter banks, with make_features.sh --type fbank.")
        if data.dimension > 2 and _neighbours_correlation(data) < _LEAST_CORRELATION:
            log.warning(
                "the features look like cepstra, whose neighbouring columns are unrelated. Give log mel filter banks"
            )
        return PatchShape(data.dimension, context, cmvn and not data.is_final, recorded_options(data.folder, "fbank"))


def _neighbours_correlation(data: DataDir) -> float:
    """Return the median correlation of a column with the next, over the first few utterances."""
    sample = [data.features(key) for key in sorted(data.feature_index)[:10]]
    frames = np.vstack([item for item in sample if item.shape[1] == data.dimension]).astype(float)
    frames = (frames - frames.mean(axis=0)) / np.maximum(frames.std(axis=0), 1e-9) if len(frames) else frames
    return float(np.median((frames[:, 1:] * frames[:, :-1]).sum(axis=0) / max(len(frames), 1)))


class Spectra:
    """Reads a data folder's filter banks, checked and normalised as a ``PatchShape`` says."""

    def __init__(self, shape: PatchShape, data: DataDir) -> None:
        check_options(shape.frontend, data.folder, "fbank")
        self.shape = shape
        self.data = data
        self._reader = FeatureReader(Pipeline(norm_means=shape.cmvn, delta_order=0), data, None, shape.bands)

    def read(self, utterance: str, frames: int | None = None) -> Ints:
        """Return int16 (frames + width − 1, bands). The first and last frames repeat."""
        energies = self._reader.read(utterance)
        check_length(f"{self.data.feature_index[utterance][0]}: {utterance}", len(energies), frames)
        times = np.arange(-self.shape.context, (frames or len(energies)) + self.shape.context)
        quantised = np.rint(energies * STEPS).clip(-_LIMIT, _LIMIT).astype(np.int16)
        return quantised[times.clip(0, len(energies) - 1)]

    def patches(self, utterance: str, frames: int | None = None) -> Ints:
        """Return a view (frames, width × bands). Bin b is band ``b % bands`` at time ``b // bands``."""
        bins = self.read(utterance, frames).ravel()
        windows = sliding_window_view(bins, self.shape.width * self.shape.bands)
        return windows[:: self.shape.bands]
