"""A fixed-length vector for a phone segment of any length (section 3.2)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import located
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.features.audio import Resampler, check_rate, read_audio, usual_rate
from asrboost.features.clock import Clock
from asrboost.features.frames import FrameOptions, Frames
from asrboost.features.lpc import cut_frames, lpc_log_spectrum
from asrboost.features.settings import check_same_rate, is_sound_rate, recorded_frontend
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.segments import END, SECOND, START, THIRD, length_of

FORMAT = "asrboost-segfeat"
VERSION = 1
LPC_ORDER = 17
MEL_BLOCKS = 28
_POINTS_PER_BLOCK = 4


@dataclass(frozen=True)
class SegfeatOptions:
    """How segment features are computed. They are stored with the model, so that scoring matches training."""

    frames: FrameOptions
    sample_rate: int | None
    """None if the LPC spectrum is left out."""

    def to_bundle(self) -> Bundle:
        """Return the options in the form in which they are stored."""
        bundle = self.frames.to_bundle()
        return Bundle(bundle.header | {"sample_rate": self.sample_rate}, bundle.arrays)

    @staticmethod
    def from_bundle(bundle: Bundle) -> "SegfeatOptions":
        """Read the options from their stored form."""
        return SegfeatOptions(FrameOptions.from_bundle(bundle), bundle.header["sample_rate"])


def options_for(experiment: Path, data: DataDir, adapted: bool, spectrum: bool) -> SegfeatOptions:
    """Return options that follow the feature pipeline of ``experiment``."""
    frames = FrameOptions.of(experiment, data, adapted)
    check_same_rate(experiment, data.folder)
    return SegfeatOptions(frames, usual_rate(data, sorted(data.feature_index)) if spectrum else None)


def save_options(name: str | Path, options: SegfeatOptions) -> None:
    """Write the options to a file, for train-subclass-boost."""
    write_bundle(name, FORMAT, VERSION, options.to_bundle())


def load_options(name: str | Path) -> SegfeatOptions:
    """Read the options that ``save_options`` wrote."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        return SegfeatOptions.from_bundle(bundle)


class SegmentFeatures:
    """Computes the segment features of the utterances in one data folder."""

    def __init__(self, options: SegfeatOptions, data: DataDir, transform_dir: Path | None) -> None:
        self._options = options
        self._data = data
        self._frames = Frames(options.frames, data, transform_dir)
        self._clock = Clock(data)
        self._resampler = Resampler(options.sample_rate or 0)
        self._frontend = recorded_frontend(data.folder)

    def compute(self, utterance: str, segments: Ints) -> Floats:
        """Return float32 (segments, features)."""
        frames = self._frames.read(utterance, length_of(segments))
        if self._options.sample_rate is None:
            return segment_features(frames, None, segments)
        recording = self._data.recording(utterance)
        samples, rate = read_audio(utterance, recording)
        with located(f"{recording.place}: {utterance}"):
            if self._may_resample(rate, self._options.sample_rate):
                samples = self._resampler.convert(samples, rate)
                rate = self._options.sample_rate
            check_rate(rate, self._options.sample_rate)
            windows = cut_frames(samples, rate, self._clock.period, len(frames))
        spectrum = lpc_log_spectrum(windows, rate, LPC_ORDER, MEL_BLOCKS * _POINTS_PER_BLOCK)
        return segment_features(frames, spectrum.reshape(len(frames), MEL_BLOCKS, -1), segments)

    def _may_resample(self, rate: int, wanted: int) -> bool:
        """The spectrum follows features that were themselves computed from audio resampled to the model's rate."""
        if rate == wanted or not is_sound_rate(rate) or not self._frontend:
            return False
        return bool(self._frontend["sample_frequency"] == wanted)


def segment_features(frames: Floats, spectrum: Floats | None, segments: Ints) -> Floats:
    """For the phone and then each state: the frames' mean, and each mel block's mean and variance.

    ``frames`` is (frames, dimension) and ``spectrum`` is (frames, blocks, points). Running sums make
    a segment cost the same at any length.
    """
    starts = segments[:, [START, START, SECOND, THIRD]].clip(0, len(frames) - 1)
    ends = np.maximum(segments[:, [END, SECOND, THIRD, END]].clip(0, len(frames)), starts + 1)
    parts = [_span_means(frames, starts, ends)]
    if spectrum is not None:
        # A state may last one frame, so it borrows one on each side to have a variance over time.
        wider = np.array([0, 1, 1, 1])
        starts = np.maximum(starts - wider, 0)
        ends = np.minimum(ends + wider, len(frames))
        means = _span_means(spectrum.mean(axis=2), starts, ends)
        squares = _span_means((spectrum**2).mean(axis=2), starts, ends)
        # The phone's whole time-frequency plane is normalised to mean 0 and variance 1.
        level = means[:, :1].mean(axis=2, keepdims=True)
        spread = np.maximum(squares[:, :1].mean(axis=2, keepdims=True) - level**2, 1e-6)
        parts += [(means - level) / np.sqrt(spread), np.maximum(squares - means**2, 0) / spread]
    joined = np.concatenate(parts, axis=2, dtype=np.float32)
    return joined.reshape(len(segments), 4 * joined.shape[2])


def _span_means(values: Floats, starts: Ints, ends: Ints) -> Floats:
    sums = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=sums[1:])
    return (sums[ends] - sums[starts]) / (ends - starts)[..., None]
