"""Encoders with random weights, which need no download, and a real one that CI names in ASRBOOST_ENCODER."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from toy import add_align_lexicon

from asrboost.kaldi.codecs import MATRIX
from asrboost.neural import extra
from asrboost.neural.projection import load_projection

from support import example_of, load, put, script

torch = pytest.importorskip("torch", reason="needs the extra 'neural': run `make neural`")
transformers = pytest.importorskip("transformers", reason="needs the extra 'neural': run `make neural`")
INPUTS = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev")


def make_model(folder, kind="whisper", seed=0):
    torch.manual_seed(seed)
    if kind == "whisper":
        sizes = {"encoder_layers": 2, "encoder_attention_heads": 2, "encoder_ffn_dim": 16, "max_source_positions": 100}
        sizes |= {"decoder_layers": 1, "decoder_attention_heads": 2, "decoder_ffn_dim": 16}
        model = transformers.WhisperForConditionalGeneration(transformers.WhisperConfig(d_model=16, **sizes))
        extractor = transformers.WhisperFeatureExtractor(chunk_length=2)
    else:
        sizes = {"hidden_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 16}
        config = transformers.AutoConfig.for_model(kind, conv_dim=(8,) * 7, num_conv_pos_embedding_groups=2, **sizes)
        model = transformers.AutoModelForCTC.from_config(config)
        extractor = transformers.Wav2Vec2FeatureExtractor()
    model.save_pretrained(folder)
    extractor.save_pretrained(folder)
    return extractor, model.eval()


def record(**seconds_and_rates):
    for key, (seconds, rate) in seconds_and_rates.items():
        soundfile.write(f"{key}.wav", np.random.default_rng(0).normal(0, 0.1, int(seconds * rate)), rate)
    put("data/wav.scp", "".join(f"{key} {key}.wav\n" for key in seconds_and_rates))


@pytest.mark.parametrize("kind", ["whisper", "wav2vec2", "hubert", "wavlm"])
def test_each_kind_gives_its_librarys_features_at_kaldis_frames(stage, kind):
    from asrboost.neural.encoder import Encoder

    extractor, model = make_model("model", kind)
    record(a=(2, 16000), b=(0.03, 8000), c=(45.5, 11025))
    for job in (1, 2):
        stage("encode-speech", "--part", f"{job}/2", "model", "data", f"ark:{job}.ark")
    shapes = {key: matrix.shape for key, matrix in (load("1.ark", MATRIX) | load("2.ark", MATRIX)).items()}
    assert shapes == {"a": (198, 16), "b": (1, 16), "c": (4548, 16)}

    audio, _ = soundfile.read("a.wav", dtype="float32")
    inputs = extractor(audio, sampling_rate=16000, return_tensors="pt")
    with torch.inference_mode():
        wanted = (model.model.encoder if kind == "whisper" else model.base_model)(**inputs).last_hidden_state[0]
    found = Encoder(Path("model"), "model", "cpu").encode(32768 * audio, 16000, [2])
    np.testing.assert_allclose(found, wanted, atol=1e-4)


def test_a_sound_stays_at_its_time_in_a_long_recording(stage):
    make_model("model")
    record(quiet=(7, 16000), loud=(7, 16000))
    audio, _ = soundfile.read("quiet.wav")
    audio[85_000:85_800] += 0.5 * np.sin(np.arange(800))
    soundfile.write("loud.wav", audio, 16000)
    stage("encode-speech", "--encoder-layer", 0, "model", "data", "ark:feats")
    features = load("feats", MATRIX)
    change = np.square(features["loud"] - features["quiet"]).sum(axis=1)
    assert np.average(np.arange(len(change)), weights=change) == pytest.approx(85_400 / 160 - 1.25, abs=1.5)


def test_bad_models_are_named(stage, monkeypatch):
    make_model("model")
    record(a=(1, 16000))
    stage("encode-speech", "--encoder-layer", 3, "model", "data", "ark:feats", fails="has the layers 0 to 2")
    stage("encode-speech", "./none", "data", "ark:feats", fails="there is no folder ./none")
    put("model/model.safetensors", "damaged")
    stage("encode-speech", "model", "data", "ark:feats", fails="cannot load model")
    Path("model/model.safetensors").rename("model/pytorch_model.bin")
    stage("encode-speech", "model", "data", "ark:feats", fails="Pickled weights are never loaded")
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    stage("encode-speech", "model", "data", "ark:feats", fails="make neural")
    assert not Path("feats").exists()


def test_a_sample_loses_its_speakers_mean_and_keeps_its_precision():
    from asrboost.neural.selection import _fill_centred

    generator = np.random.default_rng(0)
    utterances = [generator.normal(3000 + size, 1, (size, 4)).astype(np.float32) for size in (5, 9, 2)]
    rows = np.zeros((20, 4), np.float16)
    assert _fill_centred(rows, iter(utterances)) == 16
    np.testing.assert_allclose(rows[:16], np.vstack(utterances) - np.vstack(utterances).mean(axis=0), atol=0.01)


def test_the_examples_run_and_the_projection_knows_its_encoder(stage, toy):
    make_model("openai/whisper-tiny")
    shutil.copytree("exp", "copy")
    shutil.move("copy", "exp/tri1_ali")
    shutil.move("lang", "data/lang")
    stage("split-alignments", "exp/final.mdl", "ark:exp/ali.1.gz", "ark:train.segments")
    stage(*example_of("encode-speech"))
    stage(*example_of("train-projection"), "--keep-cepstra", "always", "--projection-size", 5)
    encode = ("encode-speech", "--projection", "encoder/projection")
    stage(*encode, "openai/whisper-tiny", "data/dev", "ark:feats")
    assert load("feats", MATRIX)["dev0-00"].shape == (len(load("encoded.ark", MATRIX)["dev0-00"]), 5 + 39)
    make_model("other", seed=1)
    stage(*encode, "other", "data/dev", "ark:feats", fails="the weights of other are not those of training")


@pytest.mark.skipif("ASRBOOST_ENCODER" not in os.environ, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it")
@pytest.mark.long
def test_both_steps_with_a_real_pretrained_encoder(toy):
    add_align_lexicon()
    config = put("quick.yaml", "rounds: 12\nhidden: 32\nprojection-size: 8\nkeep-cepstra: never\n")
    name = os.environ["ASRBOOST_ENCODER"]
    script("steps/train_rescorer.sh", "--nj", 1, "--config", config, "--encoder", name, *INPUTS, "model")
    projection = load_projection("model/encoder/projection")
    assert projection.encoder.name == name and projection.encoder.revision and projection.cepstra is None
    rescoring = ("--nj", 1, "model", "data/test", "exp/decode_test", "out")
    rescored, _, baseline = map(int, re.findall(r"%WER \S+ \[ (\d+)", script("steps/rescore.sh", *rescoring).stdout))
    assert rescored < baseline / 3
    script("steps/rescore.sh", "--encoder", "./moved", *rescoring, fails=f"Training used {name} at revision")
    assert Path("out/text").exists()
