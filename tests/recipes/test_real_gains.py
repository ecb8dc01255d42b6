"""Fine-tuning and rescoring lower the errors on real speech that nothing was trained or tuned on."""

import csv
import os
from pathlib import Path

import pytest

from support import put, script

WHISPER = os.environ.get("ASRBOOST_ENCODER")
needs_whisper = pytest.mark.skipif(not WHISPER, reason="set ASRBOOST_ENCODER=openai/whisper-tiny to fetch it")


def errors_of(work):
    rows = csv.DictReader(Path(work, "results.tsv").read_text().splitlines(), delimiter="\t")
    return {row["system"]: int(row["errors"]) for row in rows if row["set"] == "test"}


def thin_out(folder, steps):
    """Copy every so-manyth utterance of AN4's sets."""
    for name, step in steps.items():
        for table in ("wav.scp", "text", "utt2spk"):
            lines = Path("data", name, table).read_text().splitlines(keepends=True)
            put(folder / name / table, "".join(lines[::step]))


@pytest.mark.long
@needs_whisper
def test_fine_tuning_lowers_the_errors(stage, an4, tmp_path):
    thin_out(tmp_path, {"train": 6, "dev": 30, "test": 8})
    options = ("--language", "en", "--max-epochs", 1, "--batch-seconds", 15, "--num-threads", 1)
    stage("adapt-recogniser", *options, WHISPER, tmp_path / "train", tmp_path / "dev", tmp_path / "adapted")
    lists, nbest, text = (tmp_path / name for name in ("lists", "nbest", "text"))
    errors = []
    for model in (WHISPER, tmp_path / "adapted"):
        stage("recognise-speech", "--language", "en", "--beam-size", 1, model, tmp_path / "test", lists)
        stage("import-nbest", "--references", tmp_path / "dev/text", lists, nbest)
        stage("rescore-nbest", nbest, text)
        errors.append(int(stage("score-wer", tmp_path / "test/text", text).out.split()[3]))
    assert errors[1] < 0.8 * errors[0]


@pytest.mark.skipif("ASRBOOST_DEMO" not in os.environ, reason="checks the work of the demo: run `make test-demo`")
def test_the_demo_ends_with_fewer_errors_than_its_first_pass(shared):
    errors = errors_of(Path(os.environ["ASRBOOST_DEMO"], "an4"))
    assert errors["fused"] < 0.8 * min(errors["sat"], errors["sat_mbr"]) and errors["sat"] < errors["tri"]


@pytest.mark.long
@needs_whisper
def test_a_recogniser_that_is_left_as_it_is_gains_too(an4, tmp_path):
    thin_out(tmp_path, {"train": 3, "dev": 4, "test": 4})
    config = put(tmp_path / "quick.yaml", "beam-size: 3\nlanguage: en\nhidden: 64\nencoder-layer: [3]\n")
    options = ("--first-pass", "tri", "--config", config, "--recogniser", WHISPER, "--adapt", "false")
    script(
        "custom/run.sh", *options, "--work", tmp_path / "work", *(tmp_path / name for name in ("train", "dev", "test"))
    )
    errors = errors_of(tmp_path / "work")
    assert list(errors) == ["recogniser", "recogniser_mbr", "fused"]
    assert errors["fused"] < min(errors["recogniser"], errors["recogniser_mbr"])
