"""Kaldi's feature pipelines: CMVN, then deltas or splicing with LDA, then a speaker's fMLLR."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError, located
from asrboost.base.modelfile import Bundle
from asrboost.base.outputs import write_text
from asrboost.base.versions import whole
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.options import read_options
from asrboost.kaldi.tables import read_object, read_table, write_object

PROJECTION = "projection"
"""The file that stands for a final.mdl in the folder of an encoder's features."""


@dataclass(frozen=True)
class Pipeline:
    """What turns stored features into a model's input: CMVN, then deltas, or splicing and LDA."""

    norm_means: bool = True
    norm_vars: bool = False
    delta_order: int = 2
    delta_window: int = 2
    left_context: int = 4
    right_context: int = 4
    lda: Floats | None = None
    """With a matrix, frames are spliced and projected. Without one, they get deltas."""

    def apply(self, raw: Floats, stats: Floats | None) -> Floats:
        """Return the model's input for (frames, dimension) features. Without ``stats``, CMVN is skipped."""
        features = raw.astype(np.float64) if stats is None else apply_cmvn(raw, stats, self.norm_vars)
        if self.lda is None:
            return add_deltas(features, self.delta_order, self.delta_window)
        return transform(splice(features, self.left_context, self.right_context), self.lda, "final.mat")

    def same_space(self, other: "Pipeline") -> bool:
        """Tell whether a speaker transform made for one pipeline suits the other."""
        if replace(self, lda=None) != replace(other, lda=None):
            return False
        if self.lda is None or other.lda is None:
            return self.lda is other.lda
        return self.lda.shape == other.lda.shape and np.allclose(self.lda, other.lda, atol=1e-5)

    def to_bundle(self) -> Bundle:
        """Return the header and arrays that store this."""
        options = {name: value for name, value in asdict(self).items() if name != "lda"}
        return Bundle(options, {} if self.lda is None else {"lda": self.lda})

    @staticmethod
    def from_bundle(bundle: Bundle) -> "Pipeline":
        """Rebuild what ``to_bundle`` stored."""
        for name, value in bundle.header.items():
            whole(value, int(name == "delta_window"), 100)
        lda = bundle.arrays.get("lda")
        if lda is not None and (lda.ndim != 2 or lda.dtype.kind != "f"):
            raise ValueError("its LDA transform is not a matrix")
        return Pipeline(**bundle.header, lda=lda)


AS_THEY_ARE = Pipeline(norm_means=False, delta_order=0)


def load_pipeline(folder: Path) -> Pipeline:
    """Read the pipeline of an experiment folder, from the files that Kaldi's steps leave in it."""
    if not (folder / "final.mdl").exists() and not (folder / PROJECTION).exists():
        raise InputError(f"{folder} has no final.mdl. Name a model or alignment folder, such as exp/tri1_ali.")
    options = read_options(folder / "cmvn_opts", {"norm_means": True, "norm_vars": False})
    options |= read_options(folder / "delta_opts", {"delta_order": 2, "delta_window": 2})
    options |= read_options(folder / "splice_opts", {"left_context": 4, "right_context": 4})
    if not all(0 <= value <= 100 for value in options.values()) or not options["delta_window"]:
        raise InputError(f"{folder}: delta_opts or splice_opts has a value outside 0 to 100. Fix it.")
    lda = read_object(folder / "final.mat", MATRIX) if (folder / "final.mat").exists() else None
    return Pipeline(**options, lda=lda)


def save_pipeline(folder: Path, pipeline: Pipeline) -> None:
    """Leave the files from which ``load_pipeline``, and Kaldi's steps, know the features."""
    options = {name: f"--{name.replace('_', '-')}={str(value).lower()}" for name, value in asdict(pipeline).items()}
    write_text(folder / "cmvn_opts", f"{options['norm_means']} {options['norm_vars']}\n")
    write_text(folder / "delta_opts", f"{options['delta_order']} {options['delta_window']}\n")
    write_text(folder / "splice_opts", f"{options['left_context']} {options['right_context']}\n")
    if pipeline.lda is not None:
        write_object(folder / "final.mat", MATRIX, pipeline.lda)


def has_transforms(folder: Path) -> bool:
    """Tell whether a folder holds speakers' fMLLR transforms."""
    return (folder / "trans.1").exists()


def check_transforms(folder: Path | None) -> None:
    """Refuse a folder, if one is given, that holds no fMLLR transforms."""
    if folder and not has_transforms(folder):
        raise InputError(f"{folder} has no speaker transforms (trans.1). Name a folder that has.")


class FeatureReader:
    """The features of a data folder, as an acoustic model sees them."""

    def __init__(
        self, pipeline: Pipeline, data: DataDir, transform_dir: Path | None = None, raw_dimension: int | None = None
    ) -> None:
        self.data = data
        self._raw_dimension = raw_dimension
        self.pipeline = pipeline
        self._transform_dir = transform_dir
        if data.is_final and transform_dir:
            raise InputError("features from a table are used as they are. Apply the transforms, and drop their folder.")
        check_transforms(transform_dir)
        self._transforms = dict(read_table(transform_dir / "trans.*", MATRIX)) if transform_dir else {}

    def __contains__(self, utterance: str) -> bool:
        return utterance in self.data.feature_index

    def read(self, utterance: str, subsampling: int = 1) -> Floats:
        """Return float64 (frames, dimension). Frames are skipped first, as Kaldi's subsample-feats would."""
        if utterance not in self:
            raise InputError(f"{self.data.folder / 'feats.scp'} lacks {utterance}. Give the data that was decoded.")
        if self.data.is_final:
            return self._read_final(utterance)
        raw = self.data.features(utterance)[::subsampling]
        stats = self.data.cmvn_stats(utterance) if self.pipeline.norm_means else None
        with located(f"{self.data.feature_index[utterance][0]}: {utterance}"):
            if not len(raw):
                raise InputError("the features have no frames. Remove the utterance.")
            if self._raw_dimension not in (None, raw.shape[1]):
                raise InputError(
                    f"the features have {raw.shape[1]} dimensions, where {self._raw_dimension} belong. Compute them "
                    "as in training."
                )
            features = self.pipeline.apply(raw, stats)
            if not self._transform_dir:
                return features
            speaker = self.data.speaker(utterance)
            matrix = self._transforms.get(speaker, self._transforms.get(utterance))
            if matrix is None:
                raise InputError(f"{self._transform_dir} has no transform for speaker {speaker}. Is it this data's?")
            return transform(features, matrix, f"the transform in {self._transform_dir}")

    def _read_final(self, utterance: str) -> Floats:
        features = self.data.features(utterance)
        wanted = features.shape[1]
        if self._raw_dimension:
            wanted = self.pipeline.apply(np.zeros((1, self._raw_dimension)), None).shape[1]
        if not len(features) or features.shape[1] != wanted:
            raise InputError(
                f"{self.data.folder}: {utterance} has {len(features)} frames of {features.shape[1]} dimensions, where "
                f"{wanted} belong. Features from a table are used as they are, so apply CMVN and deltas as in training."
            )
        return features.astype(np.float64)


def cmvn_stats(features: Floats) -> Floats:
    """Return Kaldi's (2, dimension + 1) CMVN statistics: the sums and the count, then the sums of squares."""
    frames = features.astype(np.float64)
    return np.array([[*frames.sum(axis=0), len(frames)], [*(frames**2).sum(axis=0), 0]])


def apply_cmvn(features: Floats, stats: Floats, norm_vars: bool) -> Floats:
    """``stats`` is (2, dimension + 1): the sums and the count, then the sums of squares."""
    if stats.shape != (2, features.shape[1] + 1) or stats[0, -1] < 1:
        raise InputError(f"the CMVN statistics do not fit {features.shape[1]} dimensions. Compute them again.")
    mean, square = stats[:, :-1].astype(np.float64) / stats[0, -1]
    return (features - mean) / np.sqrt(np.maximum(square - mean**2, 1e-20)) if norm_vars else features - mean


def add_deltas(features: Floats, order: int, window: int) -> Floats:
    """Each order is one filter over the original frames, whose first and last repeat, as in Kaldi."""
    slope = np.arange(-window, window + 1) / np.sum(np.arange(-window, window + 1) ** 2)
    taps = np.ones(1)
    parts = [features]
    for _ in range(order):
        taps = np.convolve(taps, slope)
        parts.append(np.einsum("twd,w->td", _windows(features, len(taps) // 2, len(taps) // 2), taps))
    return np.hstack(parts)


def splice(features: Floats, left: int, right: int) -> Floats:
    """Join each frame with ``left`` frames before it and ``right`` frames after it."""
    return _windows(features, left, right).reshape(len(features), -1)


def transform(features: Floats, matrix: Floats, name: str) -> Floats:
    """Apply a linear transform, or an affine one, whose last column is the offset."""
    width = features.shape[1]
    if matrix.shape[1] not in (width, width + 1) or not np.isfinite(matrix).all():
        raise InputError(
            f"the features reach {name} with {width} dimensions, but it is {matrix.shape[0]} by {matrix.shape[1]} "
            "or not finite. Use the kind of features that the model was trained on."
        )
    return features @ matrix[:, :width].T + matrix[:, width:].sum(axis=1)


def _windows(features: Floats, left: int, right: int) -> Floats:
    frames = np.arange(len(features))[:, None] + np.arange(-left, right + 1)
    return features[frames.clip(0, len(features) - 1)]
