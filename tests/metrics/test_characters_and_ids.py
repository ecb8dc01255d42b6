from pathlib import Path

import numpy as np
import pytest

from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.fusion.mbr import least_risk
from asrboost.fusion.scored_lists import read_scored_lists
from asrboost.kaldi.trn_ids import TrnId, match_ids
from asrboost.metrics.characters import characters_of
from asrboost.metrics.wer import Metric, count_all, total

from support import put


def test_tags_are_one_character_and_spaces_none():
    words = ["今\u3000天", "a\u00a0<UNK>", "x[NOISE]", "!SIL", "<", "b>"]
    assert characters_of(words) == ["今", "天", "a", "<UNK>", "x[NOISE]", "!SIL", "<", "b", ">"]


def test_mbr_counts_a_tag_as_one_character():
    assert least_risk([["[NOISE]"], ["[NOISY]"], ["a"]], np.log([0.33, 0.32, 0.35]), True) == 2


def test_an_experiments_own_tokenizer_decides_the_characters():
    Path("local").mkdir()
    put("local/character_tokenizer", "#!/bin/sh\nsed 's/+/ /g'\n")
    Path("local/character_tokenizer").chmod(0o755)
    counts = total(count_all({"u": ["ab+cd"]}, {"u": ["ab+ef"]}, Metric(True, Path("local")), ("ref", "hyp")))
    assert (counts.errors, counts.tokens) == (1, 2)


def test_only_trn_ids_lose_their_speakers():
    assert match_ids({TrnId("s-1-s-1-a"): 1, TrnId("s-2-s-2-b"): 2}, {"s-1-a"}) == {"s-1-a": 1, "s-2-b": 2}
    assert match_ids({"a": 1}, {TrnId("s-a")}) == {"s-a": 1}
    assert match_ids({"s-a": 1}, {"a"}) == {"s-a": 1}
    with pytest.raises(InputError, match="could both mean"):
        match_ids({TrnId("s-a"): 1, TrnId("t-a"): 2}, {"a"})


def test_espnets_trn_ids_match_lists_in_every_stage(stage):
    Path("nbest").mkdir()
    put("nbest/text", "a1-1 GATE FOR\na1-2 GATE FOUR\nb2-1 OPEN IT\n")
    for name in ("lm_cost", "ac_cost"):
        put(f"nbest/{name}", "a1-1 0\na1-2 1\nb2-1 0\n")
    put("ref.trn", "GATE FOUR\t(ann-a1)\nOPEN IT\t(bob-b2)\n")
    graded = read_scored_lists(Path("nbest"), "ref.trn", {}, Metric(), Tally())
    assert [item.errors.tolist() for item in graded] == [[1, 0], [0]]
    assert "3 of 4 words are right" in stage("train-confidence", "nbest", "ref.trn", "confidence.yaml").err
    assert "1 errors" in stage("tune-first-pass", "nbest", "ref.trn", "weights.yaml").err
    stage("rescore-nbest", "--utterances", "ref.trn", "nbest", "text")
    assert Path("text").read_text() == "a1 GATE FOR\nb2 OPEN IT\n"
    assert stage("score-wer", "ref.trn", "text").out.startswith("%WER 25.00 [ 1 / 4")
    assert stage("score-wer", "text", "ref.trn").out.startswith("%WER 25.00 [ 1 / 4")
