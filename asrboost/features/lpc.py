"""The log spectrum of a linear-prediction model, frame by frame."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.features._lags import autocorrelate
from asrboost.features.frames import LENGTH_TOLERANCE

FRAME_SECONDS = 0.025
_PREEMPHASIS = 0.97


def cut_frames(samples: Floats, rate: int, shift_seconds: float, count: int) -> Floats:
    """Return ``count`` frames that line up with the recogniser's, whether or not it snipped the edges.

    ``shift_seconds`` is the true shift. It is no whole number of samples if the recogniser's audio was resampled.
    """
    length = int(rate * FRAME_SECONDS)
    shift = max(round(rate * shift_seconds, 6), 1)
    snipped = 1 + int((len(samples) - length) // shift)
    centred = count == (len(samples) + shift // 2) // shift
    if not len(samples) or not (centred or abs(count - snipped) <= LENGTH_TOLERANCE):
        raise InputError(
            f"the audio gives {max(snipped, 0)} frames of {shift_seconds:g} s, but the features have {count}. Make "
            "them from this audio, or write their true shift in the data folder's file frame_shift."
        )
    before = length // 2 - int(shift // 2) if centred else 0
    padded = np.pad(samples, (max(before, 0), length + int(LENGTH_TOLERANCE * shift) + 1), "symmetric")
    windows = sliding_window_view(padded, length)
    if shift == int(shift):
        return windows[:: int(shift)][:count]
    return windows[np.rint(shift * np.arange(count)).astype(int)]


def lpc_log_spectrum(frames: Floats, rate: int, order: int, points: int) -> Floats:
    """Return (frames, points): the log power at frequencies evenly spaced on the mel scale."""
    frames = np.asarray(frames, np.float32)
    length = frames.shape[1]
    lags = np.empty((order + 1, len(frames)))
    autocorrelate(frames, frames.mean(axis=1, dtype=np.float64), _PREEMPHASIS, np.hamming(length), lags)
    # A floor at the noise of 16-bit rounding keeps digital silence finite.
    lags[0] = lags[0] * (1 + 1e-9) + length / 12
    predictor, residual = levinson(lags)
    cosines, sines = _bases(rate, order, points)
    return np.log(residual[:, None] / ((predictor.T @ cosines) ** 2 + (predictor.T @ sines) ** 2))


def levinson(lags: Floats) -> tuple[Floats, Floats]:
    """Solve autocorrelations (order + 1, frames) for the inverse filters, of the same shape, and their errors."""
    predictor = np.zeros_like(lags)
    predictor[0] = 1
    residual = lags[0].copy()
    for step in range(1, len(lags)):
        reflection = -np.einsum("it,it->t", predictor[:step], lags[step:0:-1]) / residual
        predictor[1 : step + 1] += reflection * predictor[step - 1 :: -1]
        residual *= 1 - reflection**2
    return predictor, residual


@cache
def _bases(rate: int, order: int, points: int) -> tuple[Floats, Floats]:
    mels = (np.arange(points) + 0.5) / points * np.log1p(rate / 2 / 700)
    angles = np.outer(np.arange(order + 1), 2 * np.pi * 700 * np.expm1(mels) / rate)
    return np.cos(angles), np.sin(angles)
