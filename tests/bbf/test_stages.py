from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from asrboost.kaldi.codecs import MATRIX

from support import load, put, script

SELECT = ("select-bbf", "--features", 6, "--patch-context", 1, "--subset", 0.3)


@pytest.fixture
def spoken(stage, trained):
    """The toy's features stand for filter banks."""
    stage("split-alignments", "tri/final.mdl", "ark:tri/ali.1.gz", "ark:spoken")
    return "lang", "ark:spoken", "data/train"


def test_threads_and_parts_select_alike_and_the_features_are_kaldis(stage, spoken):
    stage(*SELECT, "--num-threads", 3, *spoken, "whole")
    for part in (1, 2):
        stage(*SELECT, "--num-threads", 1, "--part", f"{part}/2", *spoken, part)
    stage("merge-bbf", 1, 2, "merged")
    assert Path("merged").read_bytes() == Path("whole").read_bytes()
    stage("apply-bbf", "whole", "data/test", "ark:feats")
    features = load("feats", MATRIX)
    assert len(features) == 40 and features["test0-00"].shape[1] == 36
    assert np.unique(features["test0-00"]).tolist() == [-1, 1]
    stage("draw-bbf", "whole", "pairs.svg")
    assert [text.text for text in ElementTree.parse("pairs.svg").findall(".//{*}text")] == ["<silence>", *"aeiou"]


def test_a_single_layer_on_binary_features_recognises_by_itself(stage, spoken):
    stage(*SELECT, *spoken, "bbf")
    options = ("--selection", "bbf", "--cepstra", "none", "--layers", 0, "--rate", 0.02, "--buffer", 900)
    sources = ("data/train", "lang", "ark:spoken")
    for threads in (1, 2):
        stage("train-posteriors", *options, "--num-threads", threads, "tri", *sources, f"net{threads}")
    assert Path("net1").read_bytes() == Path("net2").read_bytes()
    stage(
        "train-klhmm", "--context", "word-internal", "--realignments", 1, "--hmm-dir", "kl", "net1", *sources, "model"
    )
    stage("build-graph", "lang", "kl", "kl/graph")
    stage("decode-klhmm", "model", "kl", "kl/graph/HCLG.fst", "data/test", "ark:lat")
    stage("extract-nbest", "--acoustic-scale", 1, "kl/final.mdl", "lang/words.txt", "ark:lat", "nbest")
    stage("rescore-nbest", "nbest", "best")
    assert float(stage("score-wer", "data/test/text", "best").out.split()[1]) < 30  # Guessing gives 80.
    stage("train-klhmm", "--hmm-dir", "tri", "net1", *sources, "model", fails="holds another model")


def test_the_scorer_takes_binary_features_from_the_audio(toy):
    config = put("quick.yaml", "n: 20\nfeatures: 2\npatch-context: 1\nhidden: 32\nbinary-features: true\n")
    inputs = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev")
    done = script("steps/train_rescorer.sh", "--nj", 1, "--scorers", "klhmm", "--config", config, *inputs, "model")
    assert "klhmm: held-out gain" in done.stderr and "; weighted" in done.stderr and Path("model/klhmm.bbf").exists()
