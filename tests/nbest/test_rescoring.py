from pathlib import Path

import numpy as np
import pytest

from asrboost.fusion.combine import rank
from asrboost.fusion.crossval import DevList
from asrboost.fusion.dev_sets import DevLists
from asrboost.fusion.tuning import TuningOptions, tune_weights
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest

from support import put


def simulate(seed, count):
    """Lists whose first pass, and the table 'good', each see the errors through noise."""
    generator = np.random.default_rng(seed)
    for index in range(count):
        errors = generator.integers(0, 4, 12)
        costs = errors + generator.normal(0, 1.2, 12)
        errors = errors[costs.argsort()]
        costs = np.sort(costs)
        nbest = NBest(f"u{index}", list(range(1, 13)), [["w"]] * 12, generator.normal(0, 0.1, 12), costs)
        scores = {
            "good": 1e4 * generator.normal(500 - errors, 1)[:, None],
            "noise": generator.normal(size=(12, 1)),
            "wide": generator.normal(size=(12, 30)),
            "constant": np.full((12, 1), 0.1 * index),
        }
        yield nbest, scores, errors.tolist()


def tune(seed, names, count=200):
    dev = [
        DevList(nbest, {name: scores[name] for name in names}, errors, "s")
        for nbest, scores, errors in simulate(seed, count)
    ]
    return tune_weights(DevLists(dev), Weights(), TuningOptions(mbr=False))[0].weights


def test_useful_table_helps_unseen_lists_and_useless_ones_get_no_weight():
    unseen = list(simulate(99, 300))
    weighted = []
    for seed in range(12):
        weights = tune(seed, ["good", "noise", "wide", "constant"])
        weighted += [name for name, values in weights.scores.items() if any(values)]
        after = sum(errors[rank(nbest, scores, weights)] for nbest, scores, errors in unseen)
        assert after < 0.6 * sum(errors[0] for *_, errors in unseen)
    # The selection of tables is a statistical test, which noise passes about once in a hundred times.
    assert weighted.count("good") == 12 and len(weighted) <= 13


@pytest.mark.parametrize(("names", "count"), [(["noise", "wide"], 200), ([], 200), (["good"], 3)])
def test_without_evidence_the_first_pass_is_kept(names, count):
    weights = tune(0, names, count)
    assert (weights.lm_scale, weights.acoustic_scale, weights.word_penalty) == (1, 1, 0)
    assert not any(any(values) for values in weights.scores.values())


@pytest.fixture
def lists():
    """A folder made by hand: unsorted, with an utterance whose id ends in a rank, and a tie."""
    put("nbest/text", "a-3-2 Z\nb-1 P Q\na-3-1 X Y\nb-2\na-1 ONLY\n")
    put("nbest/lm_cost", "a-1 0\na-3-1 1\na-3-2 1\nb-1 2\nb-2 1\n")
    put("nbest/ac_cost", "b-2 2\nb-1 1\na-3-2 2\na-3-1 1\na-1 0\n")
    put("extra", "a-1 0\na-3-1 tensor(-3.0)\na-3-2 -1\nb-1 5\nb-2 5\n")
    put(
        "weights",
        "format: asrboost-weights\nversion: 1\nlm_scale: 1\nacoustic_scale: 1\nword_penalty: 0\nscores: {x: 0.6}\n",
    )


def test_weighted_score_changes_the_winner_and_ties_keep_their_order(stage, lists):
    assert stage("rescore-nbest", "nbest", "-").out == "a ONLY\na-3 X Y\nb P Q\n"
    assert (
        stage("rescore-nbest", "--weights=weights", "--scores=x=ark:extra", "nbest", "ark,t:-").out
        == "a ONLY\na-3 Z\nb P Q\n"
    )


def test_utterance_without_a_list_is_empty_and_counted(stage, lists):
    put("utt2spk", "a s\nlost s\n")
    stage("rescore-nbest", "--utterances", "utt2spk", "nbest", "out", fails="1 of 4 utterances failed")
    result = stage("rescore-nbest", "--utterances", "utt2spk", "--max-lost", 0.5, "nbest", "-")
    assert result.out.endswith("\nlost\n") and "done 3 utterances, 1 failed" in result.err


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("extra", "b-2 5\n", "", "no score for b-2"),
        ("extra", "b-2 5", "b-2 nan", "b-2 is NaN"),
        ("extra", "b-2 5", "b-2 [ 5 5 ]", "has 2 scores, not 1"),
        ("nbest/lm_cost", "b-2 1", "b-2 inf", "no finite cost for b-2"),
        ("nbest/text", "a-1 ONLY\n", "", "1 keys that nbest/text lacks"),
        ("nbest/text", "b-2", "b", "nbest/text:4: the key b does not end in a rank"),
        ("weights", "{x: 0.6}", "{x: [1, 2]}", "1 columns, but 2 weights"),
        ("weights", "{x: 0.6}", "{y: 1}", "the table x has no weight"),
        ("weights", "{x: 0.6}", "{x: 1, y: 1}", "Pass --scores y=RSPEC"),
        ("weights", "version: 1", "version: 99", "Upgrade asrboost"),
    ],
)
def test_inputs_that_do_not_fit_are_refused(stage, lists, name, old, new, words):
    put(name, Path(name).read_text().replace(old, new))
    stage("rescore-nbest", "--weights", "weights", "--scores", "x=ark:extra", "nbest", "out", fails=words)
    assert not Path("out").exists()
