"""The first pass's features, as a scorer was trained on them."""

from dataclasses import dataclass
from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle
from asrboost.features.pipeline import AS_THEY_ARE, FeatureReader, Pipeline, load_pipeline
from asrboost.kaldi.datadir import DataDir

LENGTH_TOLERANCE = 3
"""Frames by which an alignment may differ from its features. A model that skips frames rounds the length up."""


@dataclass(frozen=True)
class FrameOptions:
    """The feature options of training. They are kept in a model, so that scoring cannot disagree with training."""

    pipeline: Pipeline
    adapted: bool
    frame_dimension: int
    """The dimension of feats.scp, before the pipeline."""
    frame_shift: float

    @staticmethod
    def of(experiment: Path, data: DataDir, adapted: bool) -> "FrameOptions":
        """Return the options of an experiment's feature pipeline, applied to this data."""
        return FrameOptions(
            AS_THEY_ARE if data.is_final else load_pipeline(experiment), adapted, data.dimension, data.frame_shift
        )

    def to_bundle(self) -> Bundle:
        """Return the header and arrays that store this."""
        header = {name: value for name, value in vars(self).items() if name != "pipeline"}
        return Bundle(header, {}).holding("pipeline", self.pipeline.to_bundle())

    @staticmethod
    def from_bundle(bundle: Bundle) -> "FrameOptions":
        """Rebuild what ``to_bundle`` stored."""
        header = bundle.header
        pipeline = Pipeline.from_bundle(bundle.part("pipeline"))
        return FrameOptions(
            pipeline, bool(header["adapted"]), int(header["frame_dimension"]), float(header["frame_shift"])
        )


class Frames:
    """Reads a data folder's features as a model saw them in training."""

    def __init__(self, options: FrameOptions, data: DataDir, transform_dir: Path | None) -> None:
        if options.adapted != bool(transform_dir) and not data.is_final:
            remedy = "adapted features. Pass" if options.adapted else "unadapted features. Drop"
            raise InputError(f"the model was trained on {remedy} --transform-dir.")
        if not abs(data.frame_shift - options.frame_shift) <= 1e-6:
            raise InputError(
                f"{data.folder} has a frame every {data.frame_shift} s, but the model expects one every "
                f"{options.frame_shift} s. Compute the features as in training."
            )
        self.data = data
        self._reader = FeatureReader(options.pipeline, data, transform_dir, options.frame_dimension)

    def read(self, utterance: str, aligned: int | None = None) -> Floats:
        """Return an utterance's features, checked against ``aligned``, the frames that its segments cover."""
        frames = self._reader.read(utterance)
        check_length(f"{self.data.feature_index[utterance][0]}: {utterance}", len(frames), aligned)
        return frames


def check_length(place: str, frames: int, aligned: int | None) -> None:
    """Refuse features whose number of frames is too far from that of their alignment."""
    if aligned is not None and abs(aligned - frames) > LENGTH_TOLERANCE:
        factor = round(frames / aligned)
        remedy = (
            f"If the model skips frames, make the segments with --frame-subsampling-factor {factor}."
            if factor > 1
            else "Give the data folder that was decoded or aligned."
        )
        raise InputError(f"{place} has {frames} frames but its segments end at frame {aligned}. {remedy}")
