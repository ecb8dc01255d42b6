"""Lists from other recognisers: their ranks, their style and their overlap."""

import math
from pathlib import Path

import pytest

from asrboost.nbest.folder import read_nbest

from support import put, script, toy_lists


def titled(words):
    return " ".join(words).capitalize() + "."


@pytest.mark.parametrize(
    ("source", "files"),
    [
        ("l", {"l": '{"id": "u", "hyps": [{"text": "B"}, {"text": "A", "score": null}]}'}),
        ("l", {"l": '{"id": "u", "hyps": ["B", "A"]}'}),
        ("d", {"d/1best_recog/text": "u B\n", "d/2best_recog/text": "u A\n"}),
        ("d", {"d/text": "u-2 A\nu-1 B\n"}),
    ],
)
def test_a_ranked_list_needs_no_scores(stage, source, files):
    for name, content in files.items():
        put(name, content)
    assert "WARNING" not in stage("import-nbest", source, "nbest").err
    (nbest,) = read_nbest(Path("nbest"))
    assert nbest.sentences == [["B"], ["A"]] and nbest.ac_costs == pytest.approx([0, math.log(2)])


@pytest.mark.long
def test_a_model_brings_later_lists_to_the_style_of_its_own(stage):
    for seed, name in enumerate(["train", "dev", "test"]):
        toy_lists(name, 60, seed, titled)
    for name in ("train", "dev"):
        stage("import-nbest", "--case", "upper", "--no-punctuation", f"{name}.jsonl", name)
    arguments = ("--scorers", "perceptron", "--train-decode", "train", "train.ref", "-", "-", "dev.ref", "dev", "model")
    assert "also in the training" not in script("steps/train_rescorer.sh", *arguments).stderr
    stage("import-nbest", "test.jsonl", "later")
    assert script("steps/rescore.sh", "model", "test.ref", "later", "out").stdout.startswith("%WER 0.00")


def test_dev_lists_that_were_trained_on_are_noticed_under_any_ids(stage):
    for name in ("train", "copy"):
        stage("import-nbest", toy_lists(name, 20, 1)[0], name)
    log = stage("train-perceptron", "train", "train.ref", "copy", "copy.ref", "model").err
    assert "20 of the 20 dev utterances are also in the training set" in log
    log = stage("init-rescorer", "--scorers", "ngram", "train.ref", "-", "-", "train.ref", "train", "rescorer").err
    assert "20 of the 20 dev utterances are also in the training set" in log
