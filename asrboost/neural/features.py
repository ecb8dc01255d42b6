"""An encoder's features for the utterances of a data folder, frame for frame with those that it has."""

from collections.abc import Sequence

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.features.audio import read_audio
from asrboost.features.clock import Clock
from asrboost.kaldi.datadir import DataDir
from asrboost.neural.encoder import Encoder

_WINDOW = 0.025
"""Seconds in one of Kaldi's frames."""
_MAX_MISMATCH = 0.1
"""Seconds by which the audio may be longer or shorter than its features."""


class EncodedSpeech:
    def __init__(self, encoder: Encoder, data: DataDir, layers: Sequence[int], matrix: Floats | None = None) -> None:
        if matrix is not None and len(matrix) != len(layers) * encoder.width:
            raise InputError("the projection was made for an encoder of another size. Train it again.")
        self._encoder = encoder
        self._data = data
        self.layers = layers
        self._matrix = matrix
        self._has_features = (data.folder / "feats.scp").exists()
        self.period = Clock(data).period
        self.keys = sorted(data.feature_index if self._has_features else data.audio_keys)

    def read(self, utterance: str, step: int = 1) -> Floats:
        """Return float32 (frames, features), at every ``step``-th frame of the folder's."""
        recording = self._data.recording(utterance)
        samples, rate = read_audio(utterance, recording)
        seconds = len(samples) / rate
        count = max(1 + int((seconds - _WINDOW) / self.period + 1e-6), 0) if seconds >= _WINDOW else 0
        if self._has_features:
            count = len(self._data.features(utterance))
            if abs(count * self.period - seconds) > _MAX_MISMATCH + 0.003 * seconds:
                raise InputError(
                    f"{recording.place}: {utterance} lasts {seconds:.2f} s, but has {count} frames of features. "
                    "Compute them from this audio."
                )
        encoded = self._encoder.encode(samples, rate, self.layers, self._matrix)
        # Frames that were snipped or centred lie evenly about the middle of the audio, to within half a frame.
        first_centre = max(seconds - (count - 0.5) * self.period, 0) / 2
        centres = first_centre + self.period * np.arange(0, count, step)
        places = np.interp(centres, self._encoder.times(len(encoded)), np.arange(len(encoded)))
        before = places.astype(int)
        after = np.minimum(before + 1, len(encoded) - 1)
        fractions = (places - before).astype(np.float32)[:, None]
        return encoded[before] * (1 - fractions) + encoded[after] * fractions
