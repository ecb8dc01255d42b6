"""What a Kaldi user types by habit works."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from asrboost.features.pipeline import FeatureReader, Pipeline
from asrboost.kaldi.codecs import INT_VECTOR, MATRIX
from asrboost.kaldi.datadir import DataDir

from support import load, put, save


def finished_features(name):
    """Write what apply-cmvn and add-deltas would."""
    reader = FeatureReader(Pipeline(), DataDir(Path("data", name)))
    save(name, MATRIX, {key: reader.read(key).astype(np.float32) for key in reader.data.feature_index})
    return f"ark:cat {name} |"


def test_a_table_of_features_stands_for_a_data_folder(stage, trained):
    table = finished_features("train")
    stage("align", "tri", "lang", "data/train", "ark:folder.ali")
    stage("align", "--text", "ark:data/train/text", "tri", "lang", table, "ark:table.ali")
    assert Path("table.ali").read_bytes() == Path("folder.ali").read_bytes()
    stage("extract-segfeat", "tri", "data/train", "ark:table.ali", "ark:folder.segfeat")
    stage("extract-segfeat", "--data-from", "data/train", "tri", table, "ark:table.ali", "ark:table.segfeat")
    for key, rows in load("folder.segfeat", MATRIX).items():
        np.testing.assert_allclose(load("table.segfeat", MATRIX)[key], rows, atol=1e-4)
    lattices = [
        stage("decode-speech", "tri", "tri/graph/HCLG.fst", data, "ark,t:-").out for data in ("data/train", table)
    ]
    assert lattices[0] == lattices[1]


def test_tables_that_do_not_fit_name_the_remedy(stage, trained):
    table = finished_features("train")
    stage("align", "tri", "lang", table, "ark:ali", fails="ark:cat train | has no text")
    stage("align", "--no-pipes", "tri", "lang", table, "ark:ali", fails="--no-pipes forbids")
    stage("align", "--data-from", "data/train", "tri", "lang", "scp:data/train/feats.scp", "ark:ali", fails="39 belong")
    stage("train-subclass-boost", "lang", "ark:tri/ali.1.gz", "ark:train", "model", fails="Run split-alignments")
    stage("extract-segfeat", "tri", "data/dev", "ark:exp/decode_dev/lat.1.gz", "ark:out", fails="Run extract-nbest")
    stage("extract-nbest", "exp/final.mdl", "lang/words.txt", "ark:exp/decode_train/lat.1.gz", "nbest")
    stage("tune-weights", "--scores", "a=ark:train", "nbest", "data/train/text", "weights", fails="pool-scores")


@pytest.mark.parametrize("kind", ["mfcc", "fbank"])
def test_select_bbf_warns_of_cepstra(stage, an4, tmp_path, kind):
    stage("compute-features", "--type", kind, "--part", "1/60", "data/train", f"ark:{tmp_path}/feats")
    options = ("--features", 1, "--frames", 200, "--max-lost", 1, "--model", "exp/tri1_ali/final.mdl")
    done = stage(
        "select-bbf", *options, "data/lang", "ark:exp/tri1_ali/ali.1.gz", f"ark:{tmp_path}/feats", tmp_path / "out"
    )
    assert ("look like cepstra" in done.err) == (kind == "mfcc")


def test_the_lists_of_nbest_to_linear_take_an_acoustic_scale(stage):
    for name, first, second in [("text", 1, 2), ("lm_cost", 1, 3), ("ac_cost", 20, 10)]:
        put(f"nbest/{name}", f"u-1 {first}\nu-2 {second}\n")
    unscaled = stage("rescore-nbest", "nbest", "-")
    assert unscaled.out == "u 2\n" and "need --acoustic-scale" in unscaled.err
    words = ("--word-symbol-table", put("words.txt", "<eps> 0\nA 1\nB 2\n"))
    assert stage("rescore-nbest", "--acoustic-scale=0.1", *words, "nbest", "-").out == "u A\n"


def test_a_config_of_kaldis_form(stage, toy):
    texts = put("ref", "a AB\n"), put("hyp", "a AC\n")
    for lines in ("# Characters\n\n--cer=true  # here\n", "--cer\n--seed=3\n"):
        assert stage("score-wer", f"--config={put('config', lines)}", *texts).out.startswith("%WER 50.00")
    stage("score-wer", "--config", put("config", "--cer\nseed: 3\n"), *texts, fails="config:2: expected --name=value")
    stage("score-wer", "--config", put("config", "--sed=3\n"), *texts, fails="Did you mean 'seed'?")
    mfcc = put("mfcc.conf", "--sample-frequency=8000\n--num-ceps=7\n")
    stage("compute-features", "--config", mfcc, "data/dev", "ark:feats")
    assert load("feats", MATRIX)["dev0-00"].shape[1] == 7


def test_the_log_opens_with_the_command(stage, toy):
    words = ("--type", "int-vector", "ark:exp/ali.1.gz", "ark:my copy")
    assert (
        stage("copy-table", *words).err.splitlines()[0] == "copy-table --type int-vector ark:exp/ali.1.gz 'ark:my copy'"
    )
    assert stage("copy-table", "--print-args=false", *words).err.startswith("copy-table: done")
    assert stage("score-wer", "--print-args", "data/dev/text", "data/dev/text").err.startswith("score-wer --print-args")


def test_training_lattices_stand_for_alignments(stage, toy):
    shutil.copytree("exp/decode_train", "lats")
    shutil.copy("exp/final.mdl", "lats")
    stage("split-alignments", "lats/final.mdl", "ark:lats/lat.*.gz", "ark:segments")
    frames = {key: len(ids) for key, ids in load("exp/ali.1.gz", INT_VECTOR).items()}
    assert {key: rows[-1, 6] for key, rows in load("segments", MATRIX).items()} == frames
    options = ("--scorers", "adaboost", "--settings", put("quick.yaml", "rounds: 3\nn: 3\n"))
    stage("train-rescorer", *options, "data/train", "lang", "lats", "data/dev", "exp/decode_dev", "model")
    assert Path("model/adaboost.boost").exists()
