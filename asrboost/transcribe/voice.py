"""Tell speech from silence, noise and music: by Silero's network where it is installed, and else by the spectrum."""

from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

import numpy as np

from asrboost.base.arrays import Floats

RATE = 16_000
FRAME = 512
"""The samples for which a detector gives one probability."""
_SILERO_MODEL = "data/silero_vad_16k_sequence.onnx"
_SILERO_CONTEXT = 64
_SILERO_STATE = (1, 1, 128)
_USUAL_PEAK = 0.3
_MOST_GAIN = 30.0
_SURE = 0.9
"""The network is this sure of some frame of any speech, and not of the first notes of music."""

_BAND_EDGES = np.array([3, 8, 16, 26, 40, 60, 85, 110])
"""In bins of a frame's spectrum, from about 100 to 3,400 Hz."""
_HISTORY_FRAMES = 250
_ABOVE_NOISE_DB = 9.0
_BELOW_PEAK_DB = 35.0
_SILENT = 1e-7
"""The power in a band below which there is no sound, and so nothing to learn of the noise."""
_WINDOW = 640
_HOP = 160
_FORMANT_EDGES = np.array([12, 20, 32, 50, 75, 110, 160])
"""In bins of a window's spectrum, from 300 to 4,000 Hz."""
_HARMONIC_BINS = slice(4, 90)
_HARMONIC_HOPS = 3
_SYLLABLE_HOPS = 12
_VOICED = 0.3
_LEAST_VOICED_HOPS = 4
_LEAST_SWING_DB = 4.0
_LEAST_SPEECHINESS = 13.0


class VoiceDetector(Protocol):
    """It follows one recording, whose samples are at ``RATE`` and within ±1."""

    def probabilities(self, frames: Floats) -> Floats:
        """Return the probability of speech in each of the next (frames, ``FRAME``) samples."""

    def confirms(self, samples: Floats, probabilities: Floats) -> bool:
        """Tell whether a whole stretch, whose frames had these probabilities, has any speech."""


def new_detector() -> VoiceDetector:
    """Return the best detector that is installed."""
    silero = find_spec("silero_vad")  # Importing the package would import PyTorch.
    model = Path(silero.origin).parent / _SILERO_MODEL if silero and silero.origin else None
    return SileroDetector(model) if model and model.is_file() and find_spec("onnxruntime") else SpectralDetector()


class NoDetector:
    """Takes all sound for speech."""

    def probabilities(self, frames: Floats) -> Floats:
        return frames.any(axis=1).astype(float)

    def confirms(self, samples: Floats, probabilities: Floats) -> bool:
        return True


class SileroDetector:
    def __init__(self, model: Path) -> None:
        from asrboost.neural.runtime import open_session

        self._session = open_session(str(model), str(model))
        self._state = [np.zeros(_SILERO_STATE, np.float32)] * 2
        self._context = np.zeros((1, _SILERO_CONTEXT), np.float32)
        self._peak = _USUAL_PEAK / _MOST_GAIN

    def probabilities(self, frames: Floats) -> Floats:
        # The network misses speech that is recorded very softly.
        self._peak = max(self._peak, float(np.abs(frames).max()))
        frames = frames * np.float32(max(_USUAL_PEAK / self._peak, 1))
        contexts = np.vstack([self._context, frames[:, -_SILERO_CONTEXT:]])
        self._context = contexts[-1:]
        inputs = {"input": np.hstack([contexts[:-1], frames]), "h": self._state[0], "c": self._state[1]}
        found, *self._state = self._session.run(None, inputs)
        return found.ravel()

    def confirms(self, samples: Floats, probabilities: Floats) -> bool:
        return bool(probabilities.max() > _SURE)


class SpectralDetector:
    """A frame may have speech if it stands out from the noise. A stretch has some if it has voiced syllables."""

    def __init__(self) -> None:
        self._history = np.zeros((0, len(_BAND_EDGES) - 1))

    def probabilities(self, frames: Floats) -> Floats:
        spectra = np.abs(np.fft.rfft(frames * np.hanning(FRAME))) ** 2
        powers = np.add.reduceat(spectra, _BAND_EDGES, axis=1)[:, :-1] + _SILENT / 10
        heard = np.vstack([self._history, powers[powers.max(axis=1) > _SILENT]])
        self._history = heard[-_HISTORY_FRAMES:]
        if not len(heard):
            return np.zeros(len(frames))
        ratios = np.sort(powers / np.percentile(heard, 10, axis=0), axis=1)
        above_noise = 10 * np.log10(ratios[:, -3:]).mean(axis=1) - _ABOVE_NOISE_DB
        near_peak = 10 * np.log10(powers.sum(axis=1) / heard.sum(axis=1).max()) + _BELOW_PEAK_DB
        return 0.5 + 0.5 * np.tanh(np.minimum(above_noise, near_peak) / 6)

    def confirms(self, samples: Floats, probabilities: Floats) -> bool:
        """Noise has no harmonics. Music has them all the time, and its level has a small range and small swings."""
        if len(samples) < _WINDOW + _SYLLABLE_HOPS * _HOP:
            return False
        windows = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[::_HOP]
        magnitudes = np.abs(np.fft.rfft(windows * np.hanning(_WINDOW))) + 1e-9
        is_voiced = _harmonic_likeness(magnitudes[:, _HARMONIC_BINS]) > _VOICED
        bands = np.add.reduceat(magnitudes**2, _FORMANT_EDGES, axis=1)[:, :-1]
        levels = 10 * np.log10(bands + 1e-4 * bands.max()).mean(axis=1)
        rises = levels[_SYLLABLE_HOPS:] - levels[:-_SYLLABLE_HOPS]
        swing = min(np.percentile(rises, 90), np.percentile(-rises, 90))
        soft, loud = np.percentile(10 * np.log10(bands.sum(axis=1)), [15, 90])
        speechiness = loud - soft + 2 * swing - 25 * is_voiced.mean()
        is_short = len(samples) < RATE  # One syllable may only rise or fall.
        has_syllables = (is_short or swing >= _LEAST_SWING_DB) and speechiness >= _LEAST_SPEECHINESS
        return bool(has_syllables and is_voiced.sum() >= max(_LEAST_VOICED_HOPS, 0.03 * len(is_voiced)))


def _harmonic_likeness(magnitudes: Floats) -> Floats:
    """Return for each hop the correlation of the spectrum's fine structure with that a little later."""
    logs = np.log(magnitudes + 0.01 * magnitudes.max())
    fine = logs[:, 4:-4] - np.lib.stride_tricks.sliding_window_view(logs, 9, axis=1).mean(axis=2)
    fine /= np.linalg.norm(fine, axis=1, keepdims=True) + 0.3
    return (fine[:-_HARMONIC_HOPS] * fine[_HARMONIC_HOPS:]).sum(axis=1)
