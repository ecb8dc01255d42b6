"""The two steps on whole lattices."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from lattice_twin import all_paths, sentence
from toy import WORDS, add_align_lexicon

from asrboost.kaldi.codecs import LATTICE, SCORES
from asrboost.kaldi.transcripts import read_transcripts

from support import load, put, save, script

INPUTS = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev")


def train(folder, *options, **settings):
    config = put("quick.yaml", "rounds: 12\nn: 3\nhidden: 32\n")
    return script("steps/train_rescorer.sh", "--config", config, *options, *INPUTS, folder, **settings)


def rescore(model, out, *options):
    script("steps/rescore.sh", *options, model, "data/test", "exp/decode_test", out)
    return read_transcripts(f"{out}/text")


def wrong(texts):
    return sum(texts[key] != words for key, words in read_transcripts("data/test/text").items())


@pytest.fixture(scope="module")
def trained_on_lattices(toy_copy, tmp_path_factory):
    folder = shutil.copytree(toy_copy, tmp_path_factory.mktemp("lattices") / "toy")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        add_align_lexicon()
        train("model")
        rescore("model", "out")
    return folder


@pytest.fixture
def rescored(trained_on_lattices, tmp_path):
    shutil.copytree(trained_on_lattices, tmp_path, dirs_exist_ok=True)


def test_lattices_fix_what_short_lists_cannot_reach(rescored):
    train("lists", "--reuse", "model", "--lattices", "never")
    assert wrong(read_transcripts("out/text")) <= 2 and wrong(rescore("lists", "from_lists")) >= 6
    assert Path("from_lists/text.first_pass").read_text() == Path("out/text.first_pass").read_text()
    assert not Path("from_lists/lattices").exists()


def test_the_written_lattices_hold_every_path_and_prefer_the_rescored_words(rescored):
    first_pass = yaml.safe_load(Path("model/first_pass.yaml").read_text())
    before = load("exp/decode_test/lat.1.gz", LATTICE)
    best = {}
    for key, lattice in load("out/lattices/lat.1.gz", LATTICE).items():
        paths = all_paths(lattice)
        assert {sentence(lattice, path) for path in paths} == {sentence(before[key], p) for p in all_paths(before[key])}
        assert lattice.costs.any(axis=0).all() and len(lattice.transition_ids)
        costs = lattice.costs @ [1, first_pass["acoustic_scale"]]
        words = sentence(lattice, min(paths, key=lambda path: costs[path].sum()))
        best[key] = [list(WORDS)[word - 1] for word in words]
    assert best == read_transcripts("out/text") and Path("out/lattices/num_jobs").read_text() == "1\n"


def test_the_lists_and_tables_serve_single_stages_as_before(stage, rescored):
    names = yaml.safe_load(Path("model/rescorer.yaml").read_text())["scorers"]
    tables = [f"--scores={name}=ark:out/{name}.scores" for name in names]
    again = stage("rescore-nbest", "--weights", "model/weights.yaml", *tables, "out/nbest", "-")
    assert again.out == Path("out/text").read_text()
    released_default = [table for table in tables if "boostlm" not in table]
    assert (
        "fallback" in stage("rescore-nbest", "--weights", "model/weights.yaml", *released_default, "out/nbest", "-").err
    )
    stage("score-klhmm", "model/klhmm.model", "data/test", "out/nbest", "ark:klhmm")
    stage("score-ngram", "model/ngram.arpa", "out/nbest", "ark:ngram")
    for name in ("klhmm", "ngram"):
        summed = load(f"out/{name}.scores", SCORES)
        for key, scores in load(name, SCORES).items():
            np.testing.assert_allclose(summed[key], scores, rtol=1e-3, atol=1e-2)
    assert len(Path("out/ctm").read_text().splitlines()) == 120


def test_jobs_change_no_word_and_an_utterance_may_lack_its_lattice(rescored):
    lattices = load("exp/decode_test/lat.1.gz", LATTICE)
    del lattices["test0-00"]
    save("exp/decode_test/lat.1.gz", LATTICE, lattices)
    put("mine/lattices/lat.1.gz", "the user's own")
    assert rescore("model", "mine", "--nj", 3) == read_transcripts("out/text") | {"test0-00": []}
    assert Path("mine/lattices/lat.1.gz").read_text() == "the user's own"


@pytest.mark.long
def test_a_command_scores_the_lists_of_the_rescored_lattice(rescored):
    def length(out):
        return f"--scores=length=ark:awk '{{ print $1, NF }}' {out}/nbest/text |"

    train("own", "--reuse", "model", length("own/dev"))
    assert rescore("own", "own/test", length("own/test")) == read_transcripts("out/text")


def test_a_table_that_was_made_before_keeps_the_first_passs_lists(stage, rescored):
    stage(
        "extract-nbest",
        "--n",
        3,
        "--weights",
        "model/first_pass.yaml",
        "exp/final.mdl",
        "lang/words.txt",
        "ark:exp/decode_dev/lat.1.gz",
        "before",
    )
    done = train("own", "--reuse", "model", "--scorers", "ngram", "--scores", "old=ark:cat before/ac_cost |")
    assert "the first pass's lists are rescored" in done.stderr
    assert Path("own/dev/nbest/text").read_text() == Path("before/text").read_text()


def test_lattices_that_are_demanded_need_a_lexicon(toy):
    train("model", "--lattices", "always", fails="phones/align_lexicon.txt")
