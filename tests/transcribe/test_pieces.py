from itertools import pairwise

import numpy as np
import pytest

from asrboost.features.conversion import AudioStream
from asrboost.transcribe.pieces import speech_pieces
from asrboost.transcribe.voice import RATE, NoDetector, SpectralDetector, new_detector

DETECTORS = [SpectralDetector, new_detector]
TIMES = np.arange(12 * RATE) / RATE


@pytest.mark.parametrize("seed", range(12))
def test_pieces_hold_all_sound_at_its_own_times_however_the_blocks_fall(seed):
    generator = np.random.default_rng(seed)
    rate = [16000, 8000, 22050][seed % 3]
    lengths = (rate * generator.uniform([0.05, 0.3], [2, 20], (5, 2))).astype(int).ravel()
    audio = np.repeat(np.tile(np.float32([0, 1]), 5), lengths) * generator.uniform(0.1, 1, lengths.sum()).astype("f")
    blocks = np.split(audio, np.sort(generator.integers(len(audio), size=9)))
    pieces = list(speech_pieces(blocks, rate, NoDetector(), 6))
    rebuilt = np.zeros_like(audio)
    for piece in pieces:
        rebuilt[round(piece.start * rate) :][: len(piece.samples)] += piece.samples
    assert np.array_equal(rebuilt, audio) and max(len(piece.samples) for piece in pieces) <= 6 * rate
    assert [piece.start for piece in pieces] == [piece.start for piece in speech_pieces([audio], rate, NoDetector(), 6)]


def test_a_long_stretch_is_cut_in_its_short_pauses():
    audio = np.random.default_rng(0).normal(0, np.where(np.arange(40 * RATE) % (4 * RATE) < 3.7 * RATE, 0.1, 0.001))
    pieces = list(speech_pieces([audio.astype("f")], RATE, NoDetector(), 10))
    assert len(pieces) > 3 and all(piece.start % 4 > 3.7 for piece in pieces[1:])
    assert [piece.ends_at_pause for piece in pieces] == [False] * (len(pieces) - 1) + [True]


def chords():
    roots = 220 * 2 ** (np.random.default_rng(0).choice([0, 2, 4, 5, 7, 9], 24) / 12)
    phases = 2 * np.pi * np.cumsum(np.repeat(roots, RATE // 2)) / RATE
    tones = sum(np.sin(phases * note * partial) / partial for note in (1, 1.26, 1.5) for partial in range(1, 6))
    return 0.05 * tones * np.exp(-3 * (TIMES % 0.5))


@pytest.mark.parametrize("detector", DETECTORS)
def test_silence_noise_and_music_give_no_pieces(detector):
    noise = np.random.default_rng(0).normal(0, 0.1, len(TIMES))
    for sound in (0 * noise, noise, noise * (TIMES % 0.6 < 0.3), 0.2 * np.sin(2 * np.pi * 440 * TIMES), chords()):
        assert not list(speech_pieces([np.pad(sound, RATE).astype("f")], RATE, detector(), 12))


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("gain", [1, 0.01])
def test_real_speech_is_found_between_pauses_even_if_soft(shared, detector, gain):
    files = sorted((shared / "corpora/mboshi/dev").glob("*.opus"))[::50]
    parts = [np.pad(np.concatenate(list(AudioStream(path, RATE, None))), RATE) for path in files]
    ends = np.cumsum([0, *map(len, parts)]) / RATE
    starts = [piece.start for piece in speech_pieces([gain * part for part in parts], RATE, detector(), 12)]
    assert all(any(first < start < last for start in starts) for first, last in pairwise(ends))
    assert len(starts) <= len(parts) + 2
