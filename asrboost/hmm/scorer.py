"""Apply a model's folder to a data folder."""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import located
from asrboost.features.pipeline import FeatureReader, has_transforms, load_pipeline
from asrboost.features.settings import check_same_frontend
from asrboost.hmm.likelihoods import Likelihoods
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.gmm import read_any_model, read_gmm_model
from asrboost.kaldi.tables import read_table
from asrboost.kaldi.transitions import subsampling_beside

_loaded: "WeakValueDictionary[bytes, Likelihoods]" = WeakValueDictionary()
"""The models that are in use, by their files' digests. A rescorer's aligner is often a copy of the first pass."""
log = logging.getLogger(__name__)


class GmmFolder:
    """A GMM's folder, whose files are read once however many data folders it scores."""

    def __init__(self, path: Path, checks_features: bool = True) -> None:
        """Features that are computed with the model's own options need no check that they have those."""
        self.path = path
        self.checks_features = checks_features
        self.pipeline = load_pipeline(path)
        self._models: dict[str, Likelihoods] = {}

    def likelihoods(self, name: str) -> Likelihoods:
        """Return the mixtures of final.mdl or final.alimdl."""
        if name not in self._models:
            path = self.path / name
            content = hashlib.sha256(path.read_bytes()).digest() if path.is_file() else os.fsencode(path)
            self._models[name] = _loaded[content] = _loaded.get(content) or Likelihoods(read_gmm_model(path)[1])
        return self._models[name]


class StateScorer:
    """A GMM's log-likelihoods, on the features that its folder describes."""

    def __init__(self, gmm: GmmFolder, data: DataDir, transform_dir: Path | None) -> None:
        folder = gmm.path
        if gmm.checks_features:
            check_same_frontend(folder, data.folder)
        transform_dir = transform_dir or (None if data.is_final else own_transforms(folder, data))
        # Beside a speaker-adapted model, Kaldi keeps one for features that are not adapted.
        is_adapted = transform_dir or data.is_final
        name = "final.alimdl" if not is_adapted and (folder / "final.alimdl").exists() else "final.mdl"
        self.reader = FeatureReader(gmm.pipeline, data, transform_dir)
        self.subsampling = subsampling_beside(folder / name)
        self._likelihoods = gmm.likelihoods(name)

    def frames(self, utterance: str) -> Floats:
        """Return an utterance's float32 features, as the model takes them."""
        return self.reader.read(utterance, self.subsampling).astype(np.float32)

    def score(self, utterance: str, frames: Floats, pdfs: Ints | None = None) -> Floats:
        """Return the log-likelihoods as (frames, pdfs), for all pdfs or for those given."""
        with located(f"{self.reader.data.feature_index[utterance][0]}: {utterance}"):
            return self._likelihoods.score(frames, pdfs)

    def score_all(self, part: tuple[int, int] | None, by_speaker: bool = False) -> Iterator[tuple[str, Floats]]:
        """Yield each utterance's key and log-likelihoods, in sorted order, for all the data or one part."""
        keys = sorted(self.reader.data.feature_index)
        for key in filter(self.reader.data.in_part(part, by_speaker), keys):
            yield key, self.score(key, self.frames(key))


def own_transforms(folder: Path, data: DataDir) -> Path | None:
    """Return a model's folder if it has transforms for every utterance of the data."""
    if not has_transforms(folder):
        return None
    keys = {key for key, _ in read_table(folder / "trans.*", MATRIX)}
    if all(key in keys or data.speaker(key) in keys for key in data.feature_index):
        return folder
    log.warning("%s lacks transforms for the speakers of %s, so the features are unadapted", folder, data.folder)
    return None


def as_state_scores(folder: Path, tables: Iterable[tuple[str, Floats]]) -> Iterator[tuple[str, Floats]]:
    """Pass on matrices of state scores. Score those that are features for the folder's GMM instead."""
    _, gmms = read_any_model(folder / "final.mdl")
    model = Likelihoods(gmms) if gmms else None
    for key, matrix in tables:
        is_features = model and model.gmms.precisions.shape[1] == matrix.shape[1] != model.gmms.num_pdfs
        yield key, model.score(matrix) if model and is_features else matrix
