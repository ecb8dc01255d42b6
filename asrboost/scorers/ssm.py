from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.curves import Series, read_curves
from asrboost.features.frames import Frames
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.segments import Segmentation, length_of
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._tables import AcousticModel, LatticeUtterance, Utterance
from asrboost.scorers._training import Training
from asrboost.ssm.model import CORRECTION, DURATION, load_ssm


class Ssm(Scorer):
    """Stochastic segment models, trained by GPD against the first pass's errors."""

    name = "ssm"
    columns = ("log_density", "phones", "duration_log_density", "gpd_correction")
    files = ("ssm.model", "ssm.curves")
    needs = (Need.ALIGNMENTS, Need.TEXT, Need.TRAINING_LISTS)
    training_stages = ("train-ssm", "gpd-ssm")
    scoring_stages = ("score-ssm",)
    position = 20

    def train(self, context: Training) -> None:
        model, curves = (context.folder / name for name in self.files)
        train = context.speech
        dev = context.dev_speech()
        start = context.scratch / "ml.ssm"
        context.jobs.run(
            "train-ssm",
            context.pipeline,
            train.features,
            context.lang,
            context.segments,
            start,
            transform_dir=train.feature_transforms,
        )
        flags: dict[str, Any] = {
            "references": context.segments,
            "curves_out": curves,
            "filter_dir": context.jobs.filter_dir,
            "transform_dir": train.feature_transforms,
            "dev_transform_dir": dev.feature_transforms,
        }
        context.jobs.run(
            "gpd-ssm", start, train.features, context.lists, dev.features, context.dev_lists, model, **flags
        )

    def load(self, folder: Path, config: Config) -> Model:
        return SsmModel(folder / "ssm.model", config.get("score-ssm", {}).get("columns", "all"))

    def curves(self, folder: Path) -> tuple[str, str, Series]:
        return "loss on dev, by step size", "pass", read_curves(folder / "ssm.curves")


class SsmModel(AcousticModel):
    def __init__(self, path: str | Path, columns: str) -> None:
        self._ssm = load_ssm(path)
        self._frames = lru_cache(1)(
            lambda speech: Frames(self._ssm.features, DataDir(speech.features), speech.feature_transforms)
        )
        # The table keeps its width, so that the weights of gpd-ssm --weights-out fit it either way.
        self._mask = np.ones(CORRECTION + 1)
        if columns == "paper":
            self._mask[[DURATION, CORRECTION]] = 0

    def score_paths(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        frames = self._frames(utterance.speech).read(key, length_of(paths.segments))
        return self._ssm.score(frames, paths) * self._mask
