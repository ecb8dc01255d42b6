import math
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from asrboost.base.yamlfile import read_yaml
from asrboost.ensemble.competitors import competitors_of
from asrboost.ensemble.rover import align_all, vote_words
from asrboost.kaldi.codecs import MATRIX, VECTOR

from support import load, put, save

# Three hypotheses over four frames. The second is right, and all agree on the first frame.
HARD = competitors_of(np.array([0.5, 0.3, 0.2]), np.array([[0, 1, 1, 3], [0, 2, 2, 3], [0, 2, 2, 4]]), 1)
SURE = competitors_of(np.array([1.0]), np.array([[0, 1]]), 0)


def reweight(stage, *options, **competitors):
    save("competitors", MATRIX, competitors)
    log = stage("reweight-speech", "--power", 1, *options, "ark:competitors", "round", "ark:weights").err
    return read_yaml("round"), load("weights", VECTOR), log


def test_a_words_posterior_sums_the_hypotheses_that_have_it_at_the_frame():
    wanted = [[4, 0.3, 0.5, 0.2], [1, 1, 0, -1], [2, 0.5, 0.5, -1], [1, 0.8, 0.2, -1]]
    np.testing.assert_allclose(HARD, wanted, rtol=1e-6)


def test_utterance_weights_by_hand(stage):
    result, weights, _ = reweight(stage, hard=HARD, sure=SURE)
    loss = ((1 - 0.3 + 0.5) + (1 - 0.3 + 0.2)) / 2 / 2 / 2  # two competitors, the half, two utterances
    c = loss / (1 - loss)
    assert (result["pseudo_loss"], result["importance"]) == pytest.approx((loss, math.log(1 / c)))
    assert weights["hard"] / weights["sure"][0] == pytest.approx([(c**0.4 + c**0.55) / 2 / c] * 4)
    assert np.concatenate(list(weights.values())).mean() == pytest.approx(1) and not result["last"]
    again = reweight(stage, "--previous", f"ark:{put('old', 'hard 1' + chr(10) + 'sure 3')}", hard=HARD, sure=SURE)
    assert again[0]["pseudo_loss"] == pytest.approx(loss / 2)


def one_frame(*posteriors):
    """Return the competitors of an utterance whose first hypothesis is right, and whose hypotheses all differ."""
    return competitors_of(np.array(posteriors), np.arange(len(posteriors))[:, None], 0)


@pytest.mark.parametrize("level", ["utterance", "frame", "both"])
def test_the_length_of_a_list_adds_no_weight(stage, level):
    competitors = {"long": one_frame(1.0, *[0.0] * 19), "short": one_frame(1.0), "wrong": one_frame(0.2, 0.8)}
    result, weights, _ = reweight(stage, "--level", level, **competitors)
    loss = (0.8 + 18 * 0.4) / 19 / 3
    c = loss / (1 - loss)
    assert result["pseudo_loss"] == pytest.approx(loss)
    assert weights["long"] == pytest.approx(weights["short"])
    assert weights["wrong"] / weights["long"] == pytest.approx((c**0.2 + 18 * c**0.6) / 19 / c)
    assert weights["wrong"] > weights["long"]
    plain = reweight(stage, "--level", level, "--no-pad-competitors", **competitors)[1]
    assert plain["long"] / plain["short"] == pytest.approx(19)


def test_previous_weights_from_a_pipe_that_fails_late_are_refused(stage):
    reweight(stage, hard=HARD, sure=SURE)
    failing = "ark,s,cs:printf 'hard 1\\nsure 3\\nzzz 1\\n'; exit 3 |"
    stage("reweight-speech", "--previous", failing, "ark:competitors", "next.yaml", "ark:next", fails="status 3")


def test_frame_weights_by_hand(stage):
    result, weights, _ = reweight(stage, "--level", "frame", hard=HARD, sure=SURE)
    loss = (0 + 0.5 + 0.5 + 0.2) / 6
    c = loss / (1 - loss)
    assert result["pseudo_loss"] == pytest.approx(loss)
    assert weights["hard"] / weights["sure"][0] == pytest.approx(np.array([c, c**0.5, c**0.5, c**0.8]) / c)
    assert reweight(stage, "--level", "frame", "--copies", hard=HARD, sure=SURE)[1]["hard"].tolist() == [1, 2, 2, 1]


def test_resampling_draws_as_many_utterances_and_prefers_hard_ones(stage):
    competitors = {f"u{index:03}": SURE if index % 2 else HARD for index in range(200)}
    counts = [weights[0] for weights in reweight(stage, "--copies", **competitors)[1].values()]
    assert sum(counts) == 200
    assert sum(counts[::2]) == pytest.approx(200 * 1.725 / 2.725, abs=14)  # A hard one weighs 1.725 sure ones.


def test_a_set_with_no_errors_ends_boosting(stage):
    result, weights, log = reweight(stage, sure=SURE)
    assert "makes no errors on the training set, so boosting ends" in log
    assert result["last"] and math.isfinite(result["importance"]) and weights["sure"].tolist() == [1, 1]
    save("other", MATRIX, {"u": np.ones((3, 3))})
    stage("reweight-speech", "ark:other", "round", "ark:weights", fails="u: the entry is not a matrix of competitors")


def test_the_vote_and_the_least_risk_by_hand(stage):
    lists = {"one": {"A X": 0.4, "A B": 0.35, "C B": 0.25}, "two": {"Y B": 0.45, "A B": 0.3, "A X": 0.25}}
    for name, chances in lists.items():
        rows = list(enumerate(chances.items(), 1))
        put(f"{name}/text", "".join(f"u-{rank} {words}\n" for rank, (words, _) in rows))
        put(f"{name}/ac_cost", "".join(f"u-{rank} {-math.log(chance)}\n" for rank, (_, chance) in rows))
        put(f"{name}/lm_cost", "".join(f"u-{rank} 0\n" for rank, _ in rows))
    for vote in (1, 9):
        put(f"vote{vote}", f"format: asrboost-importance\nversion: 1\nimportance: {vote}\n")
    weighted = ("--importance", "vote1", "--importance", "vote9")
    for options, wanted in [(["vote"], "A X"), (["vote", *weighted], "Y B"), (["risk"], "A B")]:
        stage("combine-nbest", "--beta", 1, "--method", *options, "one", "two", "both")
        assert stage("rescore-nbest", "both", "-").out == f"u {wanted}\n"
    assert float(Path("both/ac_cost").read_text().split()[1]) == pytest.approx((0.65 + 0.25 + 0.45) / 2)
    for combine, wanted in [("lists", "A B"), ("words", "A X")]:
        stage("combine-nbest", "--beta", 1, "--combine", combine, "--text-out", "text", "one", "two", "both")
        assert Path("text").read_text() == f"u {wanted}\n"
    stage("compare-ensemble", "--beta", 1, put("ref", "u A B\n"), "one", "two", "table")
    header, first, _ = (line.split("\t") for line in Path("table").read_text().splitlines())
    assert header == ["models", "alone", "vote", "words", "risk", "alone_mbr"]
    assert first == ["1", "1", "1", "1", "0", "0"]
    stage("compare-ensemble", "--beta", 1, put("ref", "u Y B\n"), "one", "two", "table")
    assert Path("table").read_text().splitlines()[2].split("\t") == ["2", "0", "2", "2", "1", "1"]


def test_a_word_vote_can_make_a_new_sentence(stage):
    texts = [put(str(index), f"u {words}\n") for index, words in enumerate(["A B X", "A Y C", "Z B C D"])]
    assert stage("vote-words", *texts, "-").out == "u A B C\n"
    assert stage("vote-words", put("lacks", "u A\n"), put("has", "u A\nv B\n"), "-").out == "u A\nv B\n"


@pytest.mark.skipif(not shutil.which("sctk"), reason="needs NIST's rover, from Debian's package sctk")
def test_word_vote_agrees_with_rover_where_there_is_no_tie():
    generator = np.random.default_rng(0)
    cases = {}
    for index in range(100):
        # The common words between the places of choice leave the alignment no ties either.
        choices = generator.choice(["a", "b", ""], (5, 4), p=[0.5, 0.25, 0.25])
        cases[f"u{index:03}"] = [
            " ".join(f"w{at} {word and word + str(at)}" for at, word in enumerate(row)).split() for row in choices
        ]
    command = ["sctk", "rover", "-m", "meth1", "-a", "1", "-c", "0", "-o", "out"]
    for system in range(5):
        lines = (
            f"{key} 1 {at / 10} 0.1 {word} 1\n" for key, case in cases.items() for at, word in enumerate(case[system])
        )
        command += ["-h", put(f"{system}.ctm", "".join(lines)), "ctm"]
    subprocess.run(command, check=True, capture_output=True)
    theirs = [line.split() for line in Path("out").read_text().splitlines()]
    tops = {
        key: [[*sorted(Counter(slot).values(), reverse=True), 0] for slot in align_all(case)]
        for key, case in cases.items()
    }
    clear = [key for key in cases if all(counts[0] > counts[1] for counts in tops[key])]
    assert len(clear) > 20
    for key in clear:
        assert vote_words(cases[key], [1] * 5) == [fields[4] for fields in theirs if fields[0] == key]
