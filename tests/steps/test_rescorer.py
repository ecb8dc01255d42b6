import fcntl
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from asrboost.kaldi.codecs import INT_VECTOR, LATTICE, MATRIX
from asrboost.rescorer.folder import read_trained

from support import load, put, save, script

INPUTS = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev")


def train(folder, *options, **settings):
    return script(
        "steps/train_rescorer.sh",
        "--config",
        put("quick.yaml", "rounds: 12\nn: 20\nhidden: 32\n"),
        *options,
        *INPUTS,
        folder,
        **settings,
    )


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file() and "log" not in path.parts]
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_two_steps_remove_errors_and_write_only_their_own_folders(stage, toy):
    put("path.sh", "export PATH=/nowhere\necho Kaldi is missing\nexit 1\n")
    model, out = "my JOB's $model", "out; (x)"
    before = set(toy.rglob("*"))
    train(model, "--train-decode", "exp/decode_train")
    lattices = load("exp/decode_test/lat.1.gz", LATTICE)
    del lattices["test0-00"]
    save("exp/decode_test/lat.1.gz", LATTICE, lattices)
    done = script("steps/rescore.sh", model, "data/test", "exp/decode_test", out)
    rescored, oracle, first_pass = map(int, re.findall(r"%WER \S+ \[ (\d+)", done.stdout))
    assert 3 <= oracle <= rescored < first_pass / 3 and "test0-00: no list" in done.stderr
    assert Path(out, "text").read_text().startswith("test0-00\n")
    assert Path(out, "wer_rescored").read_text().count("WER") == 1
    assert {path.relative_to(toy).parts[0] for path in set(toy.rglob("*")) - before} == {model, out, "quick.yaml"}

    boosters = [f"--scores={name}=ark:{out}/{name}.scores" for name in ("subclass", "adaboost")]
    assert (
        "fallback" in stage("rescore-nbest", "--weights", f"{model}/weights.yaml", *boosters, f"{out}/nbest", "-").err
    )

    Path("data/test/text").unlink()
    shutil.copytree(out, "blind")
    put("blind/lat.1.gz", "the user's own")
    shutil.move(model, "moved")
    assert script("steps/rescore.sh", "--nj=1", "moved", "data/test", "exp/decode_test", "blind").stdout == ""
    assert Path("blind/lat.1.gz").read_text() == "the user's own"
    assert Path("blind/text").read_text() == Path(out, "text").read_text()


@pytest.mark.long
def test_jobs_and_runner_do_not_change_a_byte(toy):
    runner = put("runner", '#!/bin/sh\necho "$@" >>calls\nexec "$ASRBOOST" run-jobs "$@"\n')
    runner.chmod(0o755)
    train("one", "--scorers", "subclass", "--nj", 1)
    train("many", "--scorers", "subclass", "--nj", 7, "--cmd", "./runner --mem 2G")
    assert contents("one") == contents("many")
    assert "--mem 2G JOB=1:7 many/log/segfeat.JOB.log" in Path("calls").read_text()


@pytest.mark.long
def test_transforms_are_used_only_if_decoding_has_them_too(stage, toy):
    def transforms(folder, name):
        save(f"{folder}/trans.1", MATRIX, {f"{name}{speaker}": np.eye(39, 40) for speaker in range(6)})

    transforms("exp", "train")
    result = stage("init-rescorer", *INPUTS, "model")
    assert result.out.startswith("unadapted ") and "training uses unadapted features too" in result.err
    transforms("exp/decode_dev", "dev")
    train("model", "--scorers", "adaboost")
    script("steps/rescore.sh", "model", "data/test", "exp/decode_test", "out", fails="has no transforms for them")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("exp/phones.txt", "<eps> 0\nSIL 1\ne 2\n", "phone 2 is a in lang/phones.txt but e in exp/phones.txt"),
        ("exp/graph/words.txt", "<eps> 0\nOTHER 1\n", "different lang folders"),
        ("exp/decode_dev/num_jobs", "2\n", "lacks lat.2.gz"),
    ],
)
def test_parts_of_different_experiments_are_refused_before_anything_is_written(stage, toy, name, content, words):
    put(name, content)
    stage("init-rescorer", *INPUTS, "model", fails=words)
    assert not Path("model").exists()


def test_failed_training_names_its_cause_and_leaves_no_usable_model(toy):
    Path("data/train/train1-01.wav").unlink()
    train("model", fails="train1-01: cannot read data/train/train1-01.wav")
    script("steps/rescore.sh", "model", "data/test", "exp/decode_test", "out", fails="has no rescorer.yaml")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scorers", "subclas"], "Did you mean 'subclass'?"),
        (["--jobs", "2"], "no option --jobs"),
        (["--nj", "0"], "above 0"),
        (["extra"], "Usage:"),
    ],
)
def test_bad_option_is_named(toy, options, words):
    train("model", *options, fails=words)


@pytest.mark.skipif(not shutil.which("flock"), reason="the guard needs the program flock")
def test_a_second_run_in_one_folder_is_refused(toy):
    Path("model").mkdir()
    fcntl.flock(held := os.open("model", os.O_RDONLY), fcntl.LOCK_EX)
    train("model", fails="another run is writing to model")
    os.close(held)
    assert not list(Path("model").iterdir())


def test_a_default_scorer_that_cannot_be_trained_may_be_left_out(toy):
    first, *_ = load("exp/ali.1.gz", INT_VECTOR).items()
    for path in Path("exp").glob("ali.*.gz"):
        path.unlink()
    save("exp/ali.1.gz", INT_VECTOR, dict([first]))
    put("exp/num_jobs", "1\n")
    step = ("steps/train_rescorer.sh", "--config", put("going.yaml", "keep-going: true\n"))
    script(*step, "--scorers", "klhmm,ngram", *INPUTS, "model", fails="too few to train on")
    done = script(*step, "--default-scorers", "klhmm,ngram", *INPUTS, "model")
    assert "klhmm: left out of this run" in done.stderr and "too few to train on" in done.stderr
    assert read_trained(Path("model")).first.names == ["ngram"]
