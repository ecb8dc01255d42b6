import re
from pathlib import Path

import pytest

from support import ROOT


@pytest.fixture
def lists(stage, toy):
    stage("split-alignments", "exp/final.mdl", "ark:exp/ali.1.gz", "ark:spoken")
    for name in ("train", "dev", "test"):
        stage("extract-nbest", "--n", 8, "exp/final.mdl", "lang/words.txt", f"ark:exp/decode_{name}/lat.1.gz", name)
    return "data/train", "train", "data/dev", "dev"


@pytest.mark.parametrize("options", [["--config", ROOT / "conf/paper/segment-model-gpd.yaml"], []])
def test_gpd_lowers_the_loss_and_its_weights_give_what_it_logged(stage, lists, options):
    stage("train-ssm", *options, "--dimension", 4, "exp", "data/train", "lang", "ark:spoken", "ml")
    log = stage("gpd-ssm", *options, "--references", "ark:spoken", "--weights-out", "w", "ml", *lists, "gpd").err
    before, after = map(int, re.search(r"dev errors (\d+) to (\d+)", log).groups())
    losses = re.findall(r"pass (?:0|6): loss (\S+) on train", log)
    assert float(losses[1]) < float(losses[0]) and after <= before - (not options)
    for part in (1, 2):
        stage("score-ssm", "--part", f"{part}/2", "gpd", "data/dev", "dev", f"ark:scores.{part}")
    stage("rescore-nbest", "--weights", "w", "--scores", "ssm=ark:scores.*", "dev", "text")
    assert int(stage("score-wer", "data/dev/text", "text").out.split()[3]) == after
    stage("score-ssm", "gpd", "data/test", "dev", "ark:scores", fails="data/test/feats.scp lacks dev0-00")


def test_comparison_has_a_row_before_and_after_gpd_for_each_model(stage, lists):
    stage("compare-ssm", "--max-mixtures", 1, "--passes", 2, "exp", "lang", *lists, "data/test", "test", "table")
    header, *rows = (line.split("\t") for line in Path("table").read_text().splitlines())
    assert header[:5] == ["differences", "mixtures", "training", "train_words", "train_sentences"]
    assert [row[2] for row in rows] == ["ml", "gpd"] * 3 and all(int(row[7]) < 30 for row in rows)
