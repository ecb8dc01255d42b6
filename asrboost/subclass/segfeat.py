"""A fixed-length vector for a phone segment of any length (section 3.2)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError, located
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.features.audio import read_audio
from asrboost.features.lpc import cut_frames, lpc_log_spectrum
from asrboost.features.pipeline import FeatureReader, Pipeline, load_pipeline
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.segments import END, FRAMES, SECOND, START, THIRD

FORMAT, VERSION = "asrboost-segfeat", 1
LPC_ORDER = 17
MEL_BLOCKS = 28
_POINTS_PER_BLOCK = 4
_LENGTH_TOLERANCE = 3
"""A model that skips frames rounds an utterance's length up."""


@dataclass(frozen=True)
class SegfeatOptions:
    """All that decides the features, kept in the model so that scoring cannot disagree with training."""

    pipeline: Pipeline
    adapted: bool
    frame_dimension: int
    frame_shift: float
    sample_rate: int | None
    """None if the LPC spectrum is left out."""

    def to_bundle(self) -> Bundle:
        header = {name: value for name, value in vars(self).items() if name != "pipeline"}
        return Bundle(header, {}).holding("pipeline", self.pipeline.to_bundle())

    @staticmethod
    def from_bundle(bundle: Bundle) -> "SegfeatOptions":
        names = ("adapted", "frame_dimension", "frame_shift", "sample_rate")
        return SegfeatOptions(Pipeline.from_bundle(bundle.part("pipeline")), *(bundle.header[name] for name in names))


def options_for(experiment: Path, data: DataDir, adapted: bool, spectrum: bool) -> SegfeatOptions:
    """Follow an experiment's pipeline, and take the dimension and the rates from the data's first utterance."""
    first = min(data.feature_index, default=None)
    if first is None:
        raise InputError(f"{data.folder / 'feats.scp'} is empty. Compute the features first.")
    rate = read_audio(first, data.recording(first))[1] if spectrum else None
    return SegfeatOptions(load_pipeline(experiment), adapted, data.features(first).shape[1], data.frame_shift, rate)


def save_options(name: str | Path, options: SegfeatOptions) -> None:
    write_bundle(name, FORMAT, VERSION, options.to_bundle())


def load_options(name: str | Path) -> SegfeatOptions:
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        return SegfeatOptions.from_bundle(bundle)


class SegmentFeatures:
    def __init__(self, options: SegfeatOptions, data: DataDir, transform_dir: Path | None) -> None:
        if options.adapted != bool(transform_dir):
            remedy = "adapted features. Pass" if options.adapted else "unadapted features. Drop"
            raise InputError(f"the model was trained on {remedy} --transform-dir.")
        if abs(data.frame_shift - options.frame_shift) > 1e-6:
            raise InputError(
                f"{data.folder} has a frame every {data.frame_shift} s, but the model expects one every "
                f"{options.frame_shift} s. Compute the features as in training."
            )
        self._options = options
        self._data = data
        self._reader = FeatureReader(options.pipeline, data, transform_dir, options.frame_dimension)

    def compute(self, utterance: str, segments: Ints) -> Floats:
        """Return float32 (segments, features)."""
        frames = self._reader.read(utterance)
        with located(self._data.feature_index[utterance][0]):
            _check_length(utterance, len(frames), segments)
        if self._options.sample_rate is None:
            return segment_features(frames, None, segments)
        recording = self._data.recording(utterance)
        samples, rate = read_audio(utterance, recording)
        with located(f"{recording.place}: {utterance}"):
            if rate != self._options.sample_rate:
                raise InputError(f"the audio is at {rate} Hz, where {self._options.sample_rate} belongs. Resample it.")
            windows = cut_frames(samples, rate, self._options.frame_shift, len(frames))
        spectrum = lpc_log_spectrum(windows, rate, LPC_ORDER, MEL_BLOCKS * _POINTS_PER_BLOCK)
        return segment_features(frames, spectrum.reshape(len(frames), MEL_BLOCKS, -1), segments)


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
        starts, ends = np.maximum(starts - wider, 0), np.minimum(ends + wider, len(frames))
        means, squares = (_span_means((spectrum**power).mean(axis=2), starts, ends) for power in (1, 2))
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


def _check_length(utterance: str, frames: int, segments: Ints) -> None:
    aligned = int(segments[:, FRAMES].max()) if len(segments) else frames
    if abs(aligned - frames) > _LENGTH_TOLERANCE:
        factor = round(frames / aligned)
        remedy = (
            f"If the model skips frames, make the segments with --frame-subsampling-factor {factor}."
            if factor > 1
            else "Give the data folder that was decoded or aligned."
        )
        raise InputError(f"{utterance} has {frames} frames but its segments end at frame {aligned}. {remedy}")
