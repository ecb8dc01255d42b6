"""What the steps leave in a Kaldi experiment is what Kaldi's scripts expect."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from toy import add_align_lexicon

from asrboost.kaldi.codecs import LATTICE, VECTOR

from support import ROOT, load, put, save, script


def test_the_script_for_local_leaves_decode_folders_and_no_stale_scores(toy):
    add_align_lexicon()
    lattices = list(load("exp/decode_test/lat.1.gz", LATTICE).items())
    for job, part in enumerate((lattices[:7], lattices[7:]), 1):
        save(f"exp/decode_test/lat.{job}.gz", LATTICE, dict(part))
    Path("local").mkdir()
    shutil.copy(ROOT / "recipes/local/run_asrboost.sh", "local")
    put("local/score.sh", '#!/bin/sh\necho "$@" >"$3/wer_10_0.5"\n').chmod(0o755)
    command = ["local/run_asrboost.sh", "--lang", "lang", "--nj=3", "--scorers", "ngram", "exp", "exp", "dev", "test"]
    subprocess.run(command, env=os.environ | {"ASRBOOST": str(ROOT / "bin/asrboost")}, check=True)

    out = Path("exp/decode_test_rescored")
    assert (out / "wer_10_0.5").read_text() == f"data/test lang {out}\n"
    keys = [key for key, _ in lattices]
    assert list(load(out / "lat.1.gz", LATTICE)) == list(load(out / "confidences", VECTOR)) == keys == sorted(keys)
    assert [list(load(out / f"lattices/lat.{job}.gz", LATTICE)) for job in (1, 2)] == [keys[:7], keys[7:]]
    assert (out / "lattices/num_jobs").read_text() == "2\n"
    assert (out / "final.mdl").read_bytes() == Path("exp/final.mdl").read_bytes()

    again = script("steps/rescore.sh", "--nj", 1, "exp/rescorer", "data/dev", "exp/decode_dev", out)
    assert "wer_10_0.5" in again.stderr and [path.name for path in out.glob("wer_*")] == ["wer_rescored"]
    assert (out / "old_scores/wer_10_0.5").exists() and not (out / "lattices/lat.2.gz").exists()


@pytest.mark.long
def test_a_stage_skips_the_training_before_it_and_redoes_the_rest(toy):
    def train(stage, **settings):
        inputs = ("data/train", "lang", "exp", "data/dev", "exp/decode_dev", "model")
        return script("steps/train_rescorer.sh", "--nj", 1, "--scorers", "ngram", "--stage", stage, *inputs, **settings)

    train(3, fails="skips the training of model/ngram.arpa")
    train(0)
    assert "training ngram" in train(2).stderr
    put("data/train/text", Path("data/train/text").read_text().replace("AE", "OU"))
    assert "ngram is kept" in train(3).stderr
