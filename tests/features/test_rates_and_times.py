"""Audio of other rates and containers, bad segments, and the times that follow from them."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asrboost import InputError
from asrboost.features.audio import read_audio, resample
from asrboost.features.clock import Clock
from asrboost.features.lpc import cut_frames
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.ctm import Origin, format_ctm
from asrboost.kaldi.datadir import DataDir, Recording

from support import load, put, script

SAMPLES = np.random.default_rng(0).integers(-9999, 9999, 16000).astype(np.int16)


def flac_bytes():
    stream = io.BytesIO()
    soundfile.write(stream, SAMPLES, 16000, format="FLAC")
    return stream.getvalue()


def test_flac_of_unknown_length_is_read_whole():
    data = bytearray(flac_bytes())
    data[21] &= 0xF0
    data[22:42] = bytes(20)
    put("streamed.flac", bytes(data))
    assert np.array_equal(read_audio("u", Recording("here", "streamed.flac"))[0], SAMPLES)


def test_an_entry_of_espnets_archive_is_read_and_a_cut_one_refused():
    audio = flac_bytes()
    entry = b"AUDIO\2" + len(audio).to_bytes(2, "little") + audio
    put("audio.ark", b"u " + entry + b"v " + entry[:-9])
    assert np.array_equal(read_audio("u", Recording("here", "audio.ark:2"))[0], SAMPLES)
    with pytest.raises(InputError, match="here: v: .*truncated"):
        read_audio("v", Recording("here", f"audio.ark:{len(entry) + 4}"))


@pytest.mark.parametrize("bad", ["r 2 3", "r 0.5 9", "r 0.5 0.5", "r 0 1 1", "other 0 1", "r 0"])
def test_a_bad_segment_costs_one_utterance(stage, bad):
    soundfile.write("r.wav", SAMPLES, 16000)
    put("source/wav.scp", "r r.wav\n")
    put("source/segments", f"a {bad}\nb r 0 0.5\n")
    stage("copy-data", "source", "data")
    assert "WARNING: a: " in stage("compute-features", "--max-lost", 0.5, "data", "ark:feats").err
    assert list(load("feats", MATRIX)) == ["b"]


def test_a_bad_segment_costs_one_utterance_its_segment_features(stage, toy):
    keys = DataDir(Path("data/train")).audio_keys
    put("data/train/segments", "".join(f"{key} {key} {9 * (key == keys[0])} -1\n" for key in keys))
    stage("split-alignments", "exp/final.mdl", "ark:exp/ali.1.gz", "ark:segments")
    stage("extract-segfeat", "exp", "data/train", "ark:segments", "ark:feats")
    assert list(load("feats", MATRIX)) == keys[1:]


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize(("config", "period"), [("", 220 / 22050), ("--allow-downsample", 0.01)])
def test_the_period_is_a_whole_number_of_the_features_samples(stage, recorded, config, period):
    soundfile.write("r.wav", np.tile(SAMPLES, 30), 22050)
    put("data/wav.scp", "r r.wav\n")
    record = put("data/conf/mfcc.conf" if recorded else "unused", "")
    options = ("--kaldi-config", put("conf", config), "--save-config", record)
    stage("compute-features", *options, "data", "ark,scp:feats,data/feats.scp")
    assert Clock(DataDir(Path("data"))).period == pytest.approx(period, rel=1e-9)


@pytest.mark.parametrize(("shift", "count"), [(220, 1000), (220.5, 998)])
def test_the_spectrums_frames_do_not_drift(shift, count):
    assert cut_frames(np.arange(220500.0), 22050, shift / 22050, count)[900, 0] == 900 * shift


def test_a_ctm_ends_with_its_recording():
    assert format_ctm(Origin("call", "B", 2), [(0.5, 1.02, "A")], 1.0069) == [b"call B 2.500 0.506 A\n"]


def test_times_follow_the_audio_and_its_file_and_channel(stage, trained):
    keys = DataDir(Path("data/test")).audio_keys
    put("data/test/reco2file_and_channel", "".join(f"{key} call{99 - at} B\n" for at, key in enumerate(keys)))
    put("data/test/utt2dur", f"{keys[0]} 99\n")
    stage("copy-data", "data/test", "copy")
    stage("align", "--ctm", "ctm", "--textgrids", "grids", "tri", "lang", "copy", "ark:ali")
    assert Path("ctm").read_text().startswith("call60 B ")
    ends = re.findall(r"xmax = (.*)", Path(f"grids/{keys[0]}.TextGrid").read_text())
    assert float(ends[0]) == float(ends[-1]) == soundfile.info(f"data/test/{keys[0]}.wav").duration


def test_audio_is_brought_to_the_rate_that_kaldis_config_implies(trained):
    samples, rate = soundfile.read("data/test/test0-00.wav")
    soundfile.write("high.wav", resample(samples, rate, 48000), 48000)
    put("high/wav.scp", "u high.wav\n")
    put("high/text", "u AE\n")
    put("conf/mfcc.conf", "--use-energy=false\n")
    done = script(
        "steps/align.sh", "--nj", 1, "--config", put("wide", "retry-beam: 1e9\n"), "high", "lang", "tri", "ali"
    )
    assert "48000 Hz is resampled to 16000 Hz" in done.stderr


def test_features_of_another_rate_than_a_kaldi_experiments_are_refused(stage, trained):
    Path("tri").rename("exp/tri")
    put("conf/mfcc.conf", "--use-energy=false\n")
    put("data/test/conf/mfcc.conf", "--sample-frequency=48000\n")
    stage("score-states", "exp/tri", "data/test", "ark:out", fails="audio at 48000 Hz")


def test_lattices_without_alignments_give_lists_but_no_times(stage, trained):
    put("lat", "test0-00 \n0 1 1 4.5,900,\n1 0,0,\n\n")
    assert "no alignments" in stage("extract-nbest", "tri/final.mdl", "lang/words.txt", "ark:lat", "nbest").err
    assert sorted(path.name for path in Path("nbest").iterdir()) == ["ac_cost", "lm_cost", "nbest.yaml", "text"]
    stage("write-ctm", "lang", "data/test", "nbest", "ctm", fails="has no alignments")
