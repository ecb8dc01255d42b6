import logging
from functools import lru_cache
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.formats.hypotheses import Hypotheses
from asrboost.neural.hub import find_model, read_pin
from asrboost.neural.recogniser import Recogniser, load_recogniser, read_waveform, recognise
from asrboost.scorers._interface import Config, Model, Need, Option, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training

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

    def is_same(self, pin: Path, settings: tuple[str, str]) -> bool:
        """Tell whether this is a pinned model, with this device and language."""
        return read_pin(pin).digest == self._identity.digest and settings == self._settings

    def hear(self, folder: Path, key: str) -> tuple[Recogniser, Floats]:
        """Return the recogniser and an utterance's samples. The first data folder decides the language."""
        data = self._open(folder)
        data.file("wav.scp", "A recogniser needs the audio.")
        self._recogniser = self._recogniser or load_recogniser(self._files, self._identity.name, *self._settings, data)
        return self._recogniser, read_waveform(self._recogniser, data, key)

    def recognise(self, folder: Path, key: str, beam: int, count: int) -> Hypotheses:
        """Return the recogniser's own list for an utterance of a data folder."""
        return recognise(*self.hear(folder, key), beam, count)

    def score(self, utterance: Utterance) -> Floats:
        nbest = utterance.nbest
        recogniser, audio = self.hear(utterance.speech.data, nbest.utterance)
        if len(audio) <= recogniser.max_seconds * recogniser.rate:
            return recogniser.score(audio, nbest.sentences)[:, None]
        log.warning("%s is too long to score. Cut it with segment-speech", nbest.utterance)
        return np.zeros((len(nbest.ranks), 1))
