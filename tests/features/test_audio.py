import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.linalg import solve_toeplitz

from asrboost import InputError
from asrboost.features import audio
from asrboost.features._lags import autocorrelate
from asrboost.features.lpc import cut_frames, levinson, lpc_log_spectrum
from asrboost.kaldi.datadir import DataDir

from support import put

SAMPLES = np.random.default_rng(0).integers(-9999, 9999, (8000, 2)).astype(np.int16)


def read(target, segment=None):
    put("data/wav.scp", f"r {target}\n")
    if segment:
        put("data/segments", f"r r {segment}\n")
    audio._decode.cache_clear()
    return audio.read_audio("r", DataDir(Path("data")).recording("r"))


@pytest.mark.parametrize(
    ("kind", "target"), [("WAV", "x"), ("FLAC", "x"), ("NIST", "x"), ("WAV", "cat x |"), ("FLAC", "flac -c -d -s x |")]
)
def test_each_container_gives_the_same_samples(kind, target):
    soundfile.write("x", SAMPLES, 8000, format=kind)
    samples, rate = read(target)
    assert rate == 8000 and np.array_equal(samples, SAMPLES[:, 0])


@pytest.mark.parametrize("rate", [8000, 16000])
def test_opus_keeps_its_rate_and_timing(rate):
    chirp = 0.3 * np.sin(np.linspace(30, 90, rate) ** 2 / 3)
    soundfile.write("x.opus", chirp, rate, format="OGG", subtype="OPUS")
    samples, found = read("x.opus")
    assert found == len(samples) == rate and np.corrcoef(samples, chirp)[0, 1] > 0.95


@pytest.mark.parametrize(("rate", "wanted"), [(16000, 8000), (44100, 16000), (8000, 22050)])
def test_resampling_keeps_a_tone(rate, wanted):
    given, expected = (np.sin(2 * np.pi * 440 * np.arange(count) / count) for count in (rate, wanted))
    np.testing.assert_allclose(audio.resample(given, rate, wanted)[50:-50], expected[50:-50], atol=0.005)


@pytest.mark.parametrize("length", [0, 400, 64_000, 0x7FFFF000, 0xFFFFFFFF])
def test_piped_wav_with_a_false_length_is_read_whole(length):
    soundfile.write("x.wav", SAMPLES, 8000)
    whole = Path("x.wav").read_bytes()
    put("x.wav", whole[:40] + struct.pack("<I", length) + whole[44:])
    assert np.array_equal(read("cat x.wav |")[0], SAMPLES[:, 0])


@pytest.mark.parametrize("name", ["x.wav", "x.flac"])
def test_truncated_audio_is_refused(name):
    soundfile.write(name, SAMPLES, 8000)
    put(name, Path(name).read_bytes()[:9000])
    with pytest.raises(InputError, match="wav.scp:1: r: .*(truncated|cannot decode)"):
        read(name)


def test_segment_takes_a_channel_and_an_open_end():
    soundfile.write("x.wav", SAMPLES, 8000)
    assert np.array_equal(read("x.wav", "0.25 -1 1")[0], SAMPLES[2000:, 1])
    with pytest.raises(InputError, match="beyond the audio's 1.00 seconds"):
        read("x.wav", "0.25 2")


@pytest.mark.parametrize("seed", range(3))
def test_levinson_solves_the_normal_equations(seed):
    signal = np.random.default_rng(seed).normal(size=200).cumsum()
    lags = np.correlate(signal, signal, "full")[199:217]
    predictor, residual = levinson(lags[:, None])
    np.testing.assert_allclose(-predictor[1:, 0], solve_toeplitz(lags[:-1], lags[1:]), atol=1e-8)
    assert residual[0] == pytest.approx(predictor[:, 0] @ lags)


def test_spectrum_peaks_at_a_tone_and_is_finite_in_silence():
    tone = 9000 * np.sin(2 * np.pi * 1000 * np.arange(400) / 16000)
    spectrum = lpc_log_spectrum(np.array([tone, 0 * tone]), 16000, 17, 112)
    assert spectrum[0].argmax() == int(112 * np.log1p(1000 / 700) / np.log1p(8000 / 700))
    assert np.isfinite(spectrum).all()


def test_frames_follow_the_features_way_with_edges():
    ramp = np.arange(1600.0)
    assert cut_frames(ramp, 16000, 0.01, 8)[2, 0] == 320
    assert cut_frames(ramp, 16000, 0.01, 10)[2, 0] == 320 + 80 - 200
    with pytest.raises(InputError, match="gives 8 frames of 0.01 s, but the features have 20"):
        cut_frames(ramp, 16000, 0.01, 20)


@pytest.mark.parametrize(("length", "count"), [(400, 18), (201, 7), (3, 13)])
def test_autocorrelations_are_those_of_the_numpy_twin(length, count):
    frames = np.random.default_rng(length).normal(9, 99, (10, length)).astype(np.float32)[::2]
    means = frames.mean(axis=1, dtype=np.float64)
    signal = frames - means[:, None]
    signal = (signal - 0.97 * np.column_stack([signal[:, 0], signal[:, :-1]])) * np.hamming(length)
    wanted = [np.correlate(np.pad(row, (0, count - 1)), row) for row in signal]
    lags = np.empty((count, 5))
    autocorrelate(frames, means, 0.97, np.hamming(length), lags)
    np.testing.assert_allclose(lags.T, wanted, rtol=1e-9, atol=1e-6)
