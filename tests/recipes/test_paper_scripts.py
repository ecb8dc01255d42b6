"""Each paper's script runs on a Kaldi experiment, and --all runs the five."""

import csv
import os
from pathlib import Path

import pytest
from toy import LEXICON

from support import put, script

QUICK = """
rounds: 6
features: 2
hidden: 16
max-mixtures: 1
n: 5
min-gain: 9
gaussians: 40
leaves: 24
train-gmm: {iterations: 3}
train-posteriors: {epochs: 1}
gpd-ssm: {passes: 1}
compare-ssm: {passes: 1}
"""


def table(name):
    return list(csv.DictReader(Path(name).read_text().splitlines(), delimiter="\t"))


def test_two_papers_rescore_an_experiment_and_end_with_their_tables(stage, toy):
    stage("extract-nbest", "--n", 5, "exp/final.mdl", "lang/words.txt", "ark:exp/decode_train/lat.1.gz", "lists")
    options = ("--nj", 1, "--config", put("quick.yaml", QUICK), "--train-lists", "lists")
    inputs = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev", "data/test", "exp/decode_test")
    for paper, last in [("segment-model-gpd", "segment_models.tsv"), ("nbest-reranking", "rerankers/table.tsv")]:
        done = script(f"papers/{paper}.sh", *options, *inputs, paper)
        assert done.stdout.endswith(Path(paper, last).read_text() + "\n")
    errors = {
        row["system"]: int(row["errors"]) for row in table("segment-model-gpd/results.tsv") if row["set"] == "test"
    }
    assert errors["ssm"] < errors["first_pass"]
    assert len(table("nbest-reranking/results.tsv")) == 2 * 5


@pytest.mark.skipif("ASRBOOST_PAPERS" not in os.environ, reason="takes minutes: run `make test-papers`")
def test_all_runs_the_five_papers_and_the_first_also_runs_alone(toy):
    options = ("--config", put("quick.yaml", QUICK))
    script(
        "custom/run.sh", *options, "--all", "--work", "w", "data/train", "data/dev", "data/test", put("lex", LEXICON)
    )
    systems = {row["system"] for row in table("w/results.tsv")}
    assert systems >= {"ssm", "msr", "fused", "bbf-slp-ci", "plp-mlp-cd", "amboost-frame"}
    assert [row["classifier"] for row in table("w/classification.tsv")] == ["context", "adaboost", "subclass"]
    assert [row["features"] for row in table("w/frame_accuracy.tsv")] == ["bbf", "rand", "plp"]
    assert {row["training"] for row in table("w/ensembles.tsv")} == {"utt", "frame", "bagging", "large"}
    assert table("w/segment_models.tsv") and table("w/rerankers/table.tsv")

    sets = [word for name in ("dev", "test") for word in (f"w/data/{name}", f"w/exp/tri/decode_{name}")]
    script("papers/subclass-adaboost.sh", *options, "w/data/train", "w/data/lang", "w/exp/tri", *sets, "alone")
    assert table("alone/test.tsv") == table("w/classification.tsv")
    assert {row["system"] for row in table("alone/results.tsv")} == {"first_pass", "adaboost", "subclass"}
