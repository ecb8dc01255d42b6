"""What the stages ask of a pretrained recogniser, be it Whisper or a CTC model."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.features.audio import as_waveform, read_audio
from asrboost.features.pauses import cut_at_pauses
from asrboost.kaldi.datadir import BadSegmentError, DataDir
from asrboost.nbest.formats.hypotheses import Hypotheses, join_pieces
from asrboost.neural.model_files import is_quantised
from asrboost.text.language import Language
from asrboost.text.style_file import read_style

if TYPE_CHECKING:
    from torch import Tensor

_SILENT = 3e-4
"""Audio whose peak is below this fraction of full scale holds no speech."""
_LANGUAGE_SAMPLES = 8


class Recogniser(Protocol):
    rate: int
    max_seconds: float
    """The most that it hears at once."""

    def choose_language(self, language: str, samples: Iterable[Floats], of_text: str = "") -> None:
        """Set the language, by its code.

        With 'auto', the model's own holds, or else that of the text if the model knows it, or else the samples decide.
        """

    def search(self, audio: Floats, beam: int, count: int) -> Hypotheses:
        """Return at most ``count`` texts with their log probabilities, best first. There is always one."""

    def score(self, audio: Floats, sentences: Sequence[Sequence[str]]) -> Floats:
        """Return the log probability of any sentences."""


class TrainableRecogniser(Recogniser, Protocol):
    model: Any
    learning_rate: float
    joined_share: float
    """The fraction of the training utterances that are joined into longer examples."""

    def can_learn(self, words: Sequence[str]) -> bool:
        """Tell whether a transcript is short enough for the model to write it whole."""

    def begin_adaptation(self, sentences: Sequence[Sequence[str]]) -> None:
        """Freeze what is not to be trained, and take on the style of these transcripts."""

    def loss(self, audio: list[Floats], sentences: list[list[str]], generator: np.random.Generator) -> "Tensor":
        """Return the mean loss of a token of this batch, with augmentation."""

    def save(self, folder: Path) -> None:
        """Write an ordinary model folder."""


def load_recogniser(folder: Path, name: str, device: str, language: str, data: DataDir) -> Recogniser:
    """Load a model that is to hear this data. A quantised one runs on the CPU, whatever the device."""
    recogniser = _load_quantised(folder, name) if is_quantised(folder) else _load_saved(folder, name, device, False)
    _choose_language(recogniser, language, data)
    return recogniser


def load_trainable(folder: Path, name: str, device: str, language: str, data: DataDir) -> TrainableRecogniser:
    """Load a model that is to learn from this data."""
    recogniser = _load_saved(folder, name, device, True)
    _choose_language(recogniser, language, data)
    return recogniser


def _load_quantised(folder: Path, name: str) -> Recogniser:
    from asrboost.neural.quantised_layers import load_network
    from asrboost.neural.whisper_search import WhisperSearch
    from asrboost.neural.whisper_text import WhisperText

    network = load_network(folder)
    settings = network.model.settings
    return WhisperSearch(network, WhisperText(network.model.tokenizer, settings, name), settings)


def _load_saved(folder: Path, name: str, device: str, trains: bool) -> TrainableRecogniser:
    from asrboost.neural.ctc import CtcRecogniser
    from asrboost.neural.devices import choose_device
    from asrboost.neural.loading import speech_kind
    from asrboost.neural.whisper import WhisperRecogniser

    device = choose_device(device)
    if speech_kind(folder, name) != "whisper":
        return CtcRecogniser(folder, name, device)
    # Whisper was trained in half precision. Other models may overflow in it.
    return WhisperRecogniser(folder, name, device, half=device != "cpu" and not trains)


def _choose_language(recogniser: Recogniser, language: str, data: DataDir) -> None:
    """All jobs take the language from the same utterances."""
    recogniser.choose_language(language, _sample(recogniser, data), Language(read_style(data.folder).locale).code)


def read_waveform(recogniser: Recogniser, data: DataDir, utterance: str) -> Floats:
    return as_waveform(*read_audio(utterance, data.recording(utterance)), recogniser.rate)


def recognise(recogniser: Recogniser, audio: Floats, beam: int, count: int) -> Hypotheses:
    """Return the list for audio of any length. What is too long to hear at once is cut at its pauses."""
    pieces = []
    for start, end in cut_at_pauses(audio, recogniser.rate, recogniser.max_seconds):
        is_silent = np.abs(audio[start:end]).max() < _SILENT
        pieces.append([("", 0.0)] if is_silent else recogniser.search(audio[start:end], beam, count))
    return join_pieces(pieces, count)


def _sample(recogniser: Recogniser, data: DataDir) -> Iterable[Floats]:
    keys = sorted(data.audio_keys)
    for key in keys[:: max(len(keys) // _LANGUAGE_SAMPLES, 1)][:_LANGUAGE_SAMPLES]:
        try:
            yield read_waveform(recogniser, data, key)[: int(recogniser.max_seconds * recogniser.rate)]
        except BadSegmentError:
            continue
