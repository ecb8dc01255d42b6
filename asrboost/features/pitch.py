"""Pitch features, by which a network can hear tones and stress."""

import numpy as np

from asrboost.base.arrays import Floats, Ints

_RATE = 4000
_WINDOW = 200
_FFT = 512
_FIRST_CENTRE = 0.0125
"""The time of the middle of Kaldi's first frame."""
_CANDIDATES = np.geomspace(60, 450, 64)
"""The pitches that are tried, in Hz. A step is about half a semitone."""
_JUMP_COST = 0.009
"""The cost of a change of pitch between two frames, for each squared step."""
_OCTAVE_BONUS = 0.0015
"""For each step up. A periodic sound is periodic at half its pitch too."""
_LOCAL_FRAMES = 151
_MAX_DEVIATION = 13


def pitch_features(samples: Floats, rate: int, frames: int, period: float) -> Floats:
    """Return (frames, 4), for frames that are ``period`` seconds apart.

    The columns are the voicing, the pitch beside that of the 1.5 s around it, its slope, and the pitch beside the whole
    utterance's. The last three fade to 0 where there is no voicing.
    """
    correlations = _correlations(samples, rate, frames, period)
    track = best_track(correlations + _OCTAVE_BONUS * np.arange(len(_CANDIDATES)))
    voicing = correlations[np.arange(frames), track].clip(0, 1)
    trust = voicing**4 + 1e-4
    window = np.ones(_LOCAL_FRAMES)
    local_mean = _filtered(trust * track, window) / _filtered(trust, window)
    local = (track - local_mean).clip(-_MAX_DEVIATION, _MAX_DEVIATION)
    overall = (track - np.average(track, weights=trust)).clip(-_MAX_DEVIATION, _MAX_DEVIATION)
    slope = np.gradient(np.pad(track, 1, "edge").astype(float))[1:-1].clip(-1.5, 1.5)
    return np.column_stack([voicing, local * np.minimum(2 * voicing, 1), slope * voicing, overall * voicing])


def best_track(scores: Floats) -> Ints:
    """Return the candidate of each frame on the Viterbi path through (frames, candidates) scores."""
    steps = np.arange(scores.shape[1])
    jumps = (-_JUMP_COST * (steps[:, None] - steps) ** 2).astype(scores.dtype)
    origins = np.zeros(scores.shape, np.uint8)
    totals = scores[0]
    for frame in range(1, len(scores)):
        reached = totals + jumps
        origins[frame] = best = reached.argmax(axis=1)
        totals = reached[steps, best] + scores[frame]
    track = np.full(len(scores), totals.argmax())
    for frame in range(len(scores) - 1, 0, -1):
        track[frame - 1] = origins[frame, track[frame]]
    return track


def _filtered(values: Floats, taps: Floats) -> Floats:
    """Convolve with an odd number of taps, without delay."""
    return np.convolve(values, taps)[len(taps) // 2 :][: len(values)]


def _downsampled(samples: Floats, rate: int) -> Floats:
    """SciPy's signal processing would take longer to import than a short recording takes to transcribe."""
    factor = rate / _RATE
    reach = int(10 * factor)
    taps = np.sinc(np.arange(-reach, reach + 1) / factor) * np.kaiser(2 * reach + 1, 5.0)
    smooth = _filtered(samples, taps / taps.sum())
    return np.interp(np.arange(0, len(samples), factor), np.arange(len(samples)), smooth).astype(np.float32)


def _correlations(samples: Floats, rate: int, frames: int, period: float) -> Floats:
    """Return each frame's autocorrelation at each candidate's period, over that of the window (Boersma, 1993)."""
    audio = _downsampled(samples, rate)
    starts = np.round((_FIRST_CENTRE + period * np.arange(frames)) * _RATE).astype(int)
    padded = np.pad(audio, (_WINDOW // 2, max(starts[-1] + _WINDOW - len(audio), 0)))
    pieces = np.lib.stride_tricks.sliding_window_view(padded, _WINDOW)[starts]
    window = np.hanning(_WINDOW).astype(np.float32)
    power = np.abs(np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * window, _FFT)) ** 2
    window_power = np.abs(np.fft.rfft(window, _FFT)) ** 2
    window_power[0] /= 2  # Each other bin stands for its mirror image too.
    cosines = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(_FFT, 1 / _RATE), 1 / _CANDIDATES))
    of_window = window_power @ cosines / window_power.sum()
    energy = power.sum(axis=1, keepdims=True)
    # The added energy keeps a hum in the pauses from counting as a voice.
    return power @ (cosines / of_window).astype(np.float32) / (energy + 1e-3 * energy.mean() + 1e-9)
