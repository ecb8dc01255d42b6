"""Pitch features, on synthetic tones."""

from itertools import product

import numpy as np
import pytest

from asrboost.features.pitch import _JUMP_COST, best_track, pitch_features


@pytest.mark.parametrize("seed", range(10))
def test_the_track_is_the_best_of_all(seed):
    scores = np.random.default_rng(seed).normal(0, 0.03, (5, 4))

    def total(track):
        return scores[range(5), track].sum() - _JUMP_COST * (np.diff(track) ** 2).sum()

    assert tuple(best_track(scores)) == max(product(range(4), repeat=5), key=total)


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
def test_a_high_tone_lies_above_a_low_one_and_noise_has_no_voicing(rate):
    phases = 2 * np.pi * np.cumsum(np.repeat([120, 160], rate // 2)) / rate
    voiced = sum(np.sin(harmonic * phases) / harmonic for harmonic in range(1, 6))
    samples = 3000 * np.append(voiced, np.random.default_rng(0).normal(0, 0.3, rate // 2))
    voicing, local, _, overall = pitch_features(samples, rate, 148, 0.01).T
    assert voicing[5:40].min() > 0.9 and voicing[110:].mean() < 0.4
    assert overall[75] - overall[25] == pytest.approx(np.log(160 / 120) / np.log(450 / 60) * 63, abs=1.1)
    assert local[25] < 0 < local[75]


@pytest.mark.parametrize(("samples", "frames"), [(1, 1), (400, 1), (400, 9), (16000, 98)])
def test_silence_and_the_shortest_audio_give_zeros(samples, frames):
    assert pitch_features(np.zeros(samples), 16000, frames, 0.01).tolist() == [[0] * 4] * frames
