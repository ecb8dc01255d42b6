"""The gain counts from the better of the first pass and the first pass with MBR."""

import re
from pathlib import Path

import numpy as np
import pytest

from asrboost.kaldi.transcripts import read_transcripts

from support import put, script


def lists_that_mbr_fixes(name, count):
    """The best path is far from all the others, which are each a word from the second, right hypothesis."""
    sentences = ["X Y Z", "A B C", "A B D", "A E C", "F B C"]
    keys = [(f"{name}{index}-{rank}", rank) for index in range(count) for rank in range(1, 6)]
    put(f"{name}/text", "".join(f"{key} {sentences[rank - 1]}\n" for key, rank in keys))
    put(f"{name}/ac_cost", "".join(f"{key} {rank / 10}\n" for key, rank in keys))
    put(f"{name}/lm_cost", "".join(f"{key} 0\n" for key, _ in keys))
    put(f"{name}.ref", "".join(f"{name}{index} A B C\n" for index in range(count)))
    noise = np.random.default_rng(count).normal(size=len(keys))
    put(f"{name}.noise", "".join(f"{key} {value}\n" for (key, _), value in zip(keys, noise, strict=True)))


def rescore(*options):
    lists_that_mbr_fixes("dev", 50)
    lists_that_mbr_fixes("test", 20)
    put("train.ref", "u UNRELATED\n")
    inputs = ("train.ref", "-", "-", "dev.ref", "dev", "model")
    script("steps/train_rescorer.sh", "--scorers", "ngram", "--scores", "noise=ark:dev.noise", *options, *inputs)
    return script("steps/rescore.sh", "--scores", "noise=ark:test.noise", "model", "test.ref", "test", "out").stdout


def test_noise_gains_nothing_where_mbr_alone_does():
    printed = rescore()
    rows = dict(re.findall(r"^([a-zA-Z ]+?) +[\d.]+ \[ (\d+) /", printed, re.MULTILINE))
    assert rows == {"first pass": "60", "first pass with MBR": "0", "rescored": "0"}
    assert "Gain 0.00 points" in printed
    assert read_transcripts("out/text.first_pass")["test0"] == ["X", "Y", "Z"]
    assert Path("out/text").read_text() == Path("out/text.first_pass_mbr").read_text()
    page = Path("out/report.html").read_text()
    assert "from 0 to 0" in page and "Gains count from the first pass with MBR" in page


@pytest.mark.long
def test_without_mbr_the_best_path_is_the_baseline():
    printed = rescore("--config", put("config", "tune-weights: {risk: false}\n"))
    assert re.search(r"^first pass  .*\(the baseline\)$", printed, re.MULTILINE)
    assert Path("out/text").read_text() == Path("out/text.first_pass").read_text()
