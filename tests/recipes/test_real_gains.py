"""Rescoring lowers the errors on real speech that nothing was trained or tuned on."""

import csv
import os
from pathlib import Path

import pytest

from support import put, script

WHISPER = os.environ.get("ASRBOOST_ENCODER")


def errors_of(work):
    rows = csv.DictReader(Path(work, "results.tsv").read_text().splitlines(), delimiter="\t")
    return {row["system"]: int(row["errors"]) for row in rows if row["set"] == "test"}


@pytest.mark.skipif("ASRBOOST_DEMO" not in os.environ, reason="checks the work of the demo: run `make test-demo`")
def test_the_demo_ends_with_fewer_errors_than_its_first_pass(shared):
    errors = errors_of(Path(os.environ["ASRBOOST_DEMO"], "an4"))
    assert errors["fused"] < 0.8 * min(errors["sat"], errors["sat_mbr"]) and errors["sat"] < errors["tri"]


@pytest.mark.skipif(not (WHISPER and "ASRBOOST_PAPERS" in os.environ), reason="takes minutes: run `make test-papers`")
def test_a_recogniser_that_is_left_as_it_is_gains_too(an4, tmp_path):
    for name, step in (("train", 3), ("dev", 4), ("test", 4)):
        for table in ("wav.scp", "text", "utt2spk"):
            lines = Path("data", name, table).read_text().splitlines(keepends=True)
            put(tmp_path / name / table, "".join(lines[::step]))
    config = put(tmp_path / "quick.yaml", "beam-size: 3\nlanguage: en\nhidden: 64\nencoder-layer: [3]\n")
    options = ("--first-pass", "tri", "--config", config, "--recogniser", WHISPER, "--adapt", "false")
    script(
        "custom/run.sh", *options, "--work", tmp_path / "work", *(tmp_path / name for name in ("train", "dev", "test"))
    )
    errors = errors_of(tmp_path / "work")
    assert list(errors) == ["recogniser", "recogniser_mbr", "fused"]
    assert errors["fused"] < min(errors["recogniser"], errors["recogniser_mbr"])
