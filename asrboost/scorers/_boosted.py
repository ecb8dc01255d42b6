"""What the boosted phone classifiers share."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.curves import Series
from asrboost.base.errors import InputError, located
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.submit import JOB, numbered
from asrboost.kaldi.tables import TableLookup
from asrboost.nbest.segments import Segmentation
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import AcousticModel, LatticeUtterance, Utterance
from asrboost.scorers._training import Training
from asrboost.stumps.model import parts_of
from asrboost.subclass.classifier import feature_options_of, load_classifier
from asrboost.subclass.pooling import pool_scores
from asrboost.subclass.segfeat import SegmentFeatures

_COLUMNS = (
    "mean_log_normalised_margin",
    "mean_margin",
    "margin",
    "margin_by_duration",
    "log_posterior",
    "log_posterior_by_duration",
    "phones",
    "speech_frames",
    "silences",
    "log_prior",
)


class Boosted(Scorer):
    """A scorer that train-subclass-boost trains under its name."""

    columns = _COLUMNS
    means_by_phone = _COLUMNS[:2]
    needs = (Need.ALIGNMENTS, Need.AUDIO)
    training_stages = ("add-error-segments", "train-subclass-boost")
    scoring_stages = ("extract-segfeat", "score-segments", "pool-scores")

    def __init__(self) -> None:
        self.files = (f"{self.name}.boost",)

    def train(self, context: Training) -> None:
        jobs = context.jobs
        scratch = context.scratch
        segments = context.segments_with_errors
        if not (scratch / "segfeat.1.ark").exists():  # Another boosted scorer may have left them.
            speech = context.speech
            jobs.run_parts(
                "extract-segfeat",
                context.pipeline,
                speech.features,
                segments,
                f"ark:{scratch}/segfeat.{JOB}.ark",
                log="segfeat",
                save_options=scratch / f"segfeat.{JOB}.opts",
                transform_dir=speech.feature_transforms,
            )
        # One machine does best with threads. On a cluster, each of three jobs takes a vector's worth of the phones.
        count = min(jobs.nj, 3) if jobs.runner.cmd else 1
        threads = jobs.nj // count
        flags: dict[str, Any] = {
            "scorer": self.name,
            "num_threads": threads,
            "part": f"{JOB}/{count}",
            "checkpoint": context.folder / f"{self.name}.{JOB}.checkpoint",
            "feature_options": scratch / "segfeat.1.opts",
        }
        parts = scratch / f"{JOB}.boost"
        inputs = (context.lang, segments, f"ark:{scratch}/segfeat.*.ark")
        jobs.run(
            "train-subclass-boost", *inputs, parts, log=f"train_{self.name}", count=count, threads=threads, **flags
        )
        jobs.run("merge-boost", *numbered(parts, count), context.folder / self.files[0], log=f"merge_{self.name}")

    def load(self, folder: Path, config: Config) -> Model:
        return BoostedModel(folder / self.files[0], config.get("pool-scores", {}).get("pooling", "pooled"))

    def scores_lattices(self, config: Config) -> bool:
        return bool(config["pool-scores"]["pooling"] != "paper")

    def encoder_defaults(self) -> Config:
        return {"extract-segfeat": {"spectrum": False}}

    def curves(self, folder: Path) -> tuple[str, str, Series]:
        """A round with the vote α divides a phone's loss by cosh α, if the learning rate is 1."""
        _, stumps = parts_of(load_classifier(folder / self.files[0]).boost)
        votes = stumps.votes[:, :, 0].astype(float)
        losses = np.median(-np.log10(np.cosh(votes)).cumsum(axis=1), axis=0)
        rounds = np.unique(np.linspace(0, len(losses) - 1, 100).astype(int))
        return "log10 of the training loss", "round", {"median phone": [(at + 1, losses[at]) for at in rounds.tolist()]}


class BoostedModel(AcousticModel):
    def __init__(self, path: str | Path, pooling: str) -> None:
        self.classifier = load_classifier(path)
        self._path = Path(path)
        self._pooling = pooling
        self._features = lru_cache(1)(self._open)

    def margins(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        """Return (segments, classes). The boosted scorers of one rescorer were trained on the same features."""
        if "segfeat" not in utterance.cache:
            utterance.cache["segfeat"] = self._features(utterance.speech).compute(key, paths.segments)
        return self.classifier.score(paths.segments, utterance.cache["segfeat"])

    def score_paths(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        summed = isinstance(utterance, LatticeUtterance)
        if summed and self._pooling == "paper":
            raise InputError(
                "the paper's score is a mean over a whole sentence, so it needs lists. Give an N-best folder."
            )
        margins = self.margins(key, paths, utterance)
        return pool_scores(
            self._pooling, margins, paths, self.classifier.classes, self.classifier.counts, summed=summed
        )

    def _open(self, speech: Speech) -> SegmentFeatures:
        options = feature_options_of(self.classifier, self._path)
        return SegmentFeatures(options, DataDir(speech.features), speech.feature_transforms)


class StoredMargins(BoostedModel):
    """Takes the margins from a table of score-segments."""

    def __init__(self, path: str, pooling: str, rspecifier: str) -> None:
        super().__init__(path, pooling)
        self.table = TableLookup(rspecifier, MATRIX)

    def margins(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        margins = self.table.pop(key)
        shape = (len(paths.segments), len(self.classifier.counts))
        with located(f"{self.table.name}: {key}"):
            if margins is None:
                raise InputError("the utterance has a list but no margins. Is it missing from the data folder?")
            if margins.size != shape[0] * shape[1] or len(margins) != shape[0] or not (abs(margins) <= 1).all():
                raise InputError("the margins do not fit. Run score-segments with this model and folder.")
        return margins.reshape(shape)
