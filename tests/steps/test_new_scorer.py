"""A scorer is added by adding files, and editing none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from asrboost.base.yamlfile import read_yaml

from support import ROOT, blocks, put, toy_lists


def test_the_scorer_of_the_docs_is_trained_tuned_applied_and_reported(stage):
    for folder in ("asrboost", "recipes"):
        shutil.copytree(ROOT / folder, Path("checkout", folder))
    for block in blocks("docs/architecture.md", "python") + blocks("docs/architecture.md", "bash"):
        path = Path("checkout", block.split()[1])  # Each block opens with a comment that names its file.
        assert not path.exists()
        put(path, block)
    program = put(
        "program", f'#!/bin/sh\nPYTHONPATH="{Path("checkout").absolute()}" exec "{sys.executable}" -m asrboost "$@"\n'
    )
    program.chmod(0o755)
    for seed, name in enumerate(["train", "dev", "test"]):
        stage("import-nbest", toy_lists(name, 60, seed)[0], name)

    def step(name, *arguments):
        environment = os.environ | {"ASRBOOST": str(program.absolute())}
        command = [f"checkout/recipes/steps/{name}", *arguments]
        return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout

    step("train_rescorer.sh", "--scorers", "vocabulary", "train.ref", "-", "-", "dev.ref", "dev", "model")
    weights = read_yaml("model/weights.yaml")
    assert weights["columns"] == {"vocabulary": ["unseen_words"]} and weights["scores"]["vocabulary"][0] < 0
    assert step("rescore.sh", "model", "test.ref", "test", "out").startswith("%WER 0.00")
    assert "<td>vocabulary</td><td>unseen_words</td>" in Path("out/report.html").read_text()
