import logging
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.kaldi.datadir import DataDir
from asrboost.neural.hub import find_model
from asrboost.scorers._interface import Config, Model, Need, Option, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training

if TYPE_CHECKING:
    from asrboost.neural.recogniser import Recogniser

log = logging.getLogger(__name__)


class RecogniserScore(Scorer):
    """A pretrained recogniser's own probability of each hypothesis."""

    name = "recogniser"
    columns = ("log_prob",)
    files = ("recogniser.yaml",)
    needs = (Need.AUDIO,)
    scoring_stages = ("score-recogniser",)
    position = 114

    def options(self) -> list[Option]:
        return [
            Option(
                "recogniser-scorer",
                "MODEL",
                "add the score of Whisper or a CTC model, but not its hypotheses",
                is_file=False,
            )
        ]

    def train(self, context: Training) -> None:
        context.jobs.run(
            "pin-model", context.options["recogniser-scorer"], context.folder / "recogniser.yaml", log="pin_recogniser"
        )

    def load(self, folder: Path, config: Config) -> Model:
        options = config["score-recogniser"]
        return RecogniserModel(str(folder / "recogniser.yaml"), options["device"], options["language"])


class RecogniserModel(Model):
    def __init__(self, name: str, device: str, language: str) -> None:
        self._files, self._identity = find_model(name)
        self._settings = (device, language)
        self._recogniser: Recogniser | None = None
        self._open = lru_cache(1)(DataDir)

    def hear(self, folder: Path, key: str) -> "tuple[Recogniser, Floats]":
        """Return the recogniser and an utterance's samples. The first data folder decides the language."""
        data = self._open(folder)
        data.file("wav.scp", "A recogniser needs the audio.")

        from asrboost.neural.recogniser import load_recogniser, read_waveform

        self._recogniser = self._recogniser or load_recogniser(self._files, self._identity.name, *self._settings, data)
        return self._recogniser, read_waveform(self._recogniser, data, key)

    def score(self, utterance: Utterance) -> Floats:
        nbest = utterance.nbest
        recogniser, audio = self.hear(utterance.speech.data, nbest.utterance)
        if len(audio) <= recogniser.max_seconds * recogniser.rate:
            return recogniser.score(audio, nbest.sentences)[:, None]
        log.warning("%s is too long to score. Cut it with segment-speech", nbest.utterance)
        return np.zeros((len(nbest.ranks), 1))
