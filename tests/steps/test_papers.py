"""Each file of conf/paper runs through the steps with no further flag, and what its paper lacks is off."""

from pathlib import Path

import numpy as np
import pytest

from asrboost.base.yamlfile import read_yaml, write_yaml
from asrboost.cli.catalogue import STAGE_NAMES
from asrboost.cli.config import resolve_config
from asrboost.fusion.weights import read_weights
from asrboost.kaldi.codecs import SCORES, VECTOR
from asrboost.nbest.folder import read_nbest

from support import ROOT, load, put, script

PAPERS = ROOT / "conf/paper"


def shortened(paper, sections):
    """Write the paper's config with less training, and return the options that name it."""
    config = read_yaml(PAPERS / f"{paper}.yaml")
    for name, settings in sections.items():
        config[name] = config.get(name, {}) | settings
    write_yaml("paper.yaml", config)
    return "--nj", 1, "--config", "paper.yaml"


def rescore(options, alignments="exp"):
    """Run the two steps, and return the options that the model stored."""
    script("steps/train_rescorer.sh", *options, "data/train", "lang", alignments, "data/dev", "exp/decode_dev", "model")
    script("steps/rescore.sh", "--nj", 1, "--only-text", "model", "data/test", "exp/decode_test", "out")
    return read_yaml("model/config.yaml")


def check_only_score(scorer, columns, model="model"):
    weights = read_weights(f"{model}/weights.yaml")
    assert list(weights.scores) == [scorer]
    assert weights.risk is None
    assert read_yaml(f"{model}/config.yaml")["tune-weights"]["risk"] is False
    assert {row.size for row in load(f"out/{scorer}.scores", SCORES).values()} == {columns}
    assert len(Path("out/text").read_text().splitlines()) == 40


def longest_list():
    return max(len(nbest.ranks) for nbest in read_nbest(Path("out/nbest")))


@pytest.mark.parametrize("path", sorted(PAPERS.iterdir()), ids=lambda path: path.stem)
def test_every_key_is_in_a_stages_section(path):
    assert read_yaml(path).keys() <= set(STAGE_NAMES)


def test_subclass_adaboost_has_one_score_and_the_exact_search(toy):
    options = shortened("subclass-adaboost", {"train-subclass-boost": {"rounds": 5}})
    config = rescore((*options, "--train-decode", "exp/decode_train"))
    assert config["init-rescorer"]["error-segments"] is True
    check_only_score("subclass", columns=1)
    assert config["train-subclass-boost"]["exact"] is True
    assert longest_list() > 100


def test_binary_features_are_selected_at_the_papers_size():
    config = resolve_config(str(PAPERS / "boosted-binary-features.yaml"), ["select-bbf"])
    assert config["select-bbf"]["features"] == 40
    assert config["select-bbf"]["frames"] == 80000


def test_binary_features_go_without_cepstra_or_dropout(trained):
    less = {"select-bbf": {"features": 2, "frames": 500}, "train-posteriors": {"epochs": 1}}
    config = rescore(shortened("boosted-binary-features", less))
    check_only_score("klhmm", columns=1)
    assert Path("model/klhmm.bbf").is_file()
    assert config["train-posteriors"]["cepstra"] == "none"
    assert config["train-posteriors"]["dropout"] == 0


def test_the_segment_model_scores_five_hypotheses_without_durations(trained):
    less = {"gpd-ssm": {"passes": 1}, "train-gmm": {"iterations": 3, "gaussians": 40, "leaves": 20}}
    config = rescore(shortened("segment-model-gpd", less), alignments="mono")
    check_only_score("ssm", columns=4)
    assert not any(row[2:].any() for row in load("out/ssm.scores", SCORES).values())
    assert read_weights("model/weights.yaml").scores["ssm"][2:] == [0, 0]
    assert config["gpd-ssm"]["first-pass"] is False
    assert longest_list() == 5


def test_the_segment_models_own_weights_leave_the_first_pass_out(stage, toy):
    paper = ("--config", PAPERS / "segment-model-gpd.yaml")
    stage("split-alignments", "exp/final.mdl", "ark:exp/ali.1.gz", "ark:spoken")
    stage("extract-nbest", *paper, "exp/final.mdl", "lang/words.txt", "ark:exp/decode_dev/lat.1.gz", "dev")
    stage("train-ssm", *paper, "exp", "data/train", "lang", "ark:spoken", "ml")
    descent = ("gpd-ssm", *paper, "--passes", 0, "--weights-out", "weights", "ml", *["data/dev", "dev"] * 2, "gpd")
    errors = int(stage(*descent).err.split()[-1])
    assert read_weights("weights").scales == (0, 0, 0)
    stage("score-ssm", *paper, "gpd", "data/dev", "dev", "ark:scores")
    stage("rescore-nbest", "--weights", "weights", "--scores", "ssm=ark:scores", "dev", "text")
    assert f"[ {errors} /" in stage("score-wer", "data/dev/text", "text").out


def test_reranking_trains_one_reranker_on_lists_cut_to_100(stage, toy):
    for name in ("train", "dev", "test"):
        stage("extract-nbest", "--n", 120, "exp/final.mdl", "lang/words.txt", f"ark:exp/decode_{name}/lat.1.gz", name)
    options = shortened("nbest-reranking", {})
    script("steps/rerank.sh", *options, "train", "data/train/text", "dev", "data/dev/text", "test", "out")
    check_only_score("perceptron", columns=1, model="out/model")
    assert longest_list() == 100
    config = read_yaml("out/model/config.yaml")
    for name in ("perceptron", "rankboost", "msr", "ranksvm"):
        assert config[f"train-{name}"]["early-stop"] is False
        assert config[f"train-{name}"]["shrinkage"] == ["1.0"]


def test_boosted_models_count_copies_and_vote_on_sentences(stage, trained):
    text = Path("data/train/text")
    put(text, text.read_text().replace(" AE", " OU", 4))  # errors to learn from
    less = {"train-gmm": {"iterations": 3, "gaussians": 40, "leaves": 20}, "reweight-speech": {"level": "frame"}}
    options = shortened("acoustic-model-boosting", less)
    script("steps/boost_gmm.sh", *options, "--models", 2, "data/train", "lang", "mono", "boosted")
    copies = load("boosted/1/round/weights.ark", VECTOR).values()
    assert all((counts == np.floor(counts)).all() for counts in copies)
    assert any(counts.min() < counts.max() for counts in copies)

    script("steps/decode_ensemble.sh", *options, "boosted", "data/test", "out")
    votes = [f"--importance=boosted/{number}/round/importance.yaml" for number in (1, 2)]
    stage("combine-nbest", "--method", "vote", *votes, "out/1", "out/2", "voted")
    assert Path("out/nbest/ac_cost").read_text() == Path("voted/ac_cost").read_text()
    assert Path("out/text").read_text() == stage("rescore-nbest", "voted", "-").out
