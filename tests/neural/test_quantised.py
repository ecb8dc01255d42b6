"""Whisper in 8 bits, beside the same weights in PyTorch."""

import importlib
import os
from pathlib import Path

import numpy as np
import pytest
from small_whisper import make_whisper

from asrboost.kaldi.datadir import DataDir
from asrboost.neural.encoder import Encoder
from asrboost.neural.recogniser import load_recogniser, read_waveform
from asrboost.neural.whisper_search import best_continuations

from support import ROOT, example_of, put

WHISPER = os.environ.get("ASRBOOST_ENCODER")
AUDIO = np.random.default_rng(0).normal(0, 0.05, 8100).astype(np.float32)
SENTENCES = [["ab", "c"], ["ab", "d"], []]


@pytest.fixture
def neural():
    for module in ("torch", "onnxruntime"):
        pytest.importorskip(module, reason="needs the extra 'neural': run `make neural`")


def load(folder):
    return load_recogniser(Path(folder), "model", "cpu", "en", DataDir(Path()))


@pytest.mark.parametrize("seed", range(10))
def test_the_best_continuations_are_those_of_a_full_sort(seed):
    generator = np.random.default_rng(seed)
    log_probs = generator.normal(-9, 3, (1 + seed % 4, [5, 3000][seed % 2])).astype(np.float32)
    scores = generator.normal(-20, 2, len(log_probs)).astype(np.float32)
    rows, tokens, totals = best_continuations(scores, log_probs, 8)
    assert totals.tolist() == np.sort(scores[:, None] + log_probs, axis=None)[::-1][:8].tolist()
    assert totals.tolist() == (scores[rows] + log_probs[rows, tokens]).tolist()


def test_each_layer_and_each_score_is_near_pytorchs(stage, neural):
    make_whisper("openai/whisper-tiny", width=32, tokens=310)
    stage(*example_of("quantise-model"))
    folders = (Path("openai/whisper-tiny"), Path("tiny_8bit"))
    exact, rounded = (Encoder(folder, "model", "cpu").encode(32768 * AUDIO, 16000, [0, 1, 2]) for folder in folders)
    assert exact.shape == rounded.shape and 0 < np.abs(exact - rounded).max() < 0.02 * exact.std()
    exact, rounded = (load(folder).score(AUDIO, SENTENCES) for folder in folders)
    np.testing.assert_allclose(rounded, exact, atol=0.02)
    assert abs(exact[0] - exact[1]) > 0.04
    put("data/wav.scp", "")
    stage("adapt-recogniser", "tiny_8bit", "data", "data", "out", fails="Name the model that it was made from")
    put("tiny_8bit/quantised.safetensors", b"cut")
    stage("recognise-speech", "tiny_8bit", "data", "out", fails="cannot load tiny_8bit")


def test_the_folder_of_version_1(neural):
    scores = load(ROOT / "tests/stored/v6/quantised").score(AUDIO, SENTENCES)
    np.testing.assert_allclose(scores, [-39.883, -40.026, -5.706], atol=0.01)


@pytest.mark.parametrize(("seconds", "heard_seconds"), [(0.5, 1), (29.75, 30), (30, 30)])
def test_a_fine_tuned_whisper_hears_a_pause_after_the_audio(neural, monkeypatch, seconds, heard_seconds):
    whisper = load(ROOT / "tests/stored/v6/quantised")
    whisper.text.adaptation = {"language": "", "lower_case": True}
    heard = []
    layers = importlib.import_module("asrboost.neural.quantised_layers")
    log_mel = layers.log_mel
    monkeypatch.setattr(layers, "log_mel", lambda *given: heard.append(given[0]) or log_mel(*given))
    audio = np.resize(AUDIO, int(16000 * seconds))
    whisper.score(audio, SENTENCES)
    assert heard[0].tolist() == [*audio, *[0] * int(16000 * (heard_seconds - seconds))]


@pytest.mark.skipif(not WHISPER, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it")
def test_the_real_whisper_keeps_its_words_and_its_scores(stage, neural, an4, tmp_path):
    from asrboost.neural.hub import find_model

    stage("quantise-model", WHISPER, tmp_path / "8bit")
    exact, rounded = load(find_model(WHISPER)[0]), load(tmp_path / "8bit")
    data = DataDir(Path("data/test"))
    audio = read_waveform(exact, data, "fcaw-cen7-b")
    wanted, found = exact.search(audio, 4, 4), dict(rounded.search(audio, 4, 9))
    assert found[wanted[0][0]] == pytest.approx(wanted[0][1], abs=1)
    sentences = [text.split() for text in found]
    searched = rounded.score(audio, sentences)
    assert searched == pytest.approx(load(tmp_path / "8bit").score(audio, sentences), abs=1)
