from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from asrboost.base.arrays import Floats
from asrboost.base.curves import Series, read_curves
from asrboost.kaldi.submit import JOB, numbered
from asrboost.klhmm.inputs import InputReader
from asrboost.klhmm.model import load_klhmm
from asrboost.nbest.segments import Segmentation, length_of
from asrboost.scorers._frame_scores import NetworkScores
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._speech import FBANK_CONFIG, Speech
from asrboost.scorers._tables import AcousticModel, LatticeUtterance, Utterance
from asrboost.scorers._training import Training


class KlHmm(Scorer):
    """A KL-HMM on a network's phone posteriors, with or without boosted binary features."""

    name = "klhmm"
    columns = (
        "minus_divergence",
        "log_posterior",
        "log_prior",
        "minus_divergence_per_phone",
        "log_posterior_per_phone",
        "phones",
        "speech_frames",
    )
    files = ("klhmm.model", "klhmm.bbf", "klhmm.curves", FBANK_CONFIG)
    needs = (Need.ALIGNMENTS, Need.AUDIO)
    training_stages = ("select-bbf", "train-posteriors", "train-klhmm")
    scoring_stages = ("compute-features", "score-klhmm")
    position = 30

    def train(self, context: Training) -> None:
        model, selection, curves, _ = (context.folder / name for name in self.files)
        jobs = context.jobs
        speech = context.speech
        selection.unlink(missing_ok=True)
        if speech.fbanks:
            parts = context.scratch / f"{JOB}.bbf"
            jobs.run_parts("select-bbf", context.lang, context.segments, speech.fbanks, parts, num_threads=1)
            jobs.run("merge-bbf", *numbered(parts, jobs.nj), selection)
        net = context.scratch / "net"
        threads = min(jobs.nj, 2)
        inputs = (speech.features, context.lang, context.segments)
        features: dict[str, Any] = {"fbanks": speech.fbanks, "transform_dir": speech.feature_transforms}
        flags: dict[str, Any] = {"num_threads": threads, "curves_out": curves, "selection": speech.fbanks and selection}
        jobs.run("train-posteriors", context.pipeline, *inputs, net, threads=threads, **flags, **features)
        jobs.run("train-klhmm", net, *inputs, model, **features)

    def load(self, folder: Path, config: Config) -> Model:
        return KlHmmModel(folder / "klhmm.model", config.get("score-klhmm", {}).get("columns", "all"))

    def scores_lattices(self, config: Config) -> bool:
        return True

    def encoder_defaults(self) -> Config:
        """The encoder has heard the context already."""
        return {"train-posteriors": {"splice": 1, "splice-step": 4}}

    def curves(self, folder: Path) -> tuple[str, str, Series]:
        return "frame accuracy %", "epoch", read_curves(folder / "klhmm.curves")


class KlHmmModel(AcousticModel):
    def __init__(self, path: str | Path, columns: str = "all") -> None:
        self.klhmm = load_klhmm(path)
        self._columns = slice(1) if columns == "paper" else slice(None)
        self._reader = lru_cache(1)(self._open)
        self._last: tuple[Speech, str, Floats] | None = None

    def log_posteriors(self, speech: Speech, key: str, frames: int | None = None) -> Floats:
        """Return the network's outputs, cut or padded to any ``frames``. The last whole utterance's are kept."""
        last = self._last
        if last and last[:2] == (speech, key) and frames in (None, len(last[2])):
            return last[2]
        logs = self.klhmm.estimator.log_posteriors(self._reader(speech).read(key, frames))
        self._last = None if frames else (speech, key, logs)
        return logs

    def score_paths(self, key: str, paths: Segmentation, utterance: Utterance | LatticeUtterance) -> Floats:
        logs = self.log_posteriors(utterance.speech, key, length_of(paths.segments))
        return self.klhmm.score(logs, paths)[:, self._columns]

    def frame_scores(self, speech: Speech) -> NetworkScores:
        """The network finds the phones' times better than the first pass does."""
        self._reader(speech)  # Speech that does not suit the network is refused before any utterance is.
        return NetworkScores(self.klhmm, partial(self.log_posteriors, speech))

    def _open(self, speech: Speech) -> InputReader:
        return InputReader(self.klhmm.estimator.inputs, speech.features, speech.fbanks, speech.feature_transforms)
