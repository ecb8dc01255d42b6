"""A scorer is added by adding one file, and editing none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from asrboost.base.yamlfile import read_yaml

from support import ROOT, blocks, put, toy_lists


def test_the_scorer_of_the_docs_is_in_both_steps_the_help_the_report_and_the_python_call(stage):
    for folder in ("asrboost", "recipes"):
        shutil.copytree(ROOT / folder, Path("checkout", folder))
    (block,) = blocks("docs/architecture.md", "python")
    path = Path("checkout", block.split()[1])  # The block opens with a comment that names its file.
    assert not path.exists()
    put(path, block)
    program = put("program", f'#!/bin/sh\nexec "{sys.executable}" -m asrboost "$@"\n').absolute()
    program.chmod(0o755)
    environment = os.environ | {"ASRBOOST": str(program), "PYTHONPATH": str(Path("checkout").absolute())}
    for seed, name in enumerate(["dev", "test"]):
        stage("import-nbest", toy_lists(name, 60, seed)[0], name)

    def call(*command):
        return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout

    for name in ("steps/train_rescorer.sh", "steps/rerank.sh", "custom/run.sh", "csj/run.sh"):
        assert "--word-list FILE      prefer the words" in call(f"checkout/recipes/{name}", "--help")
    words = put("words", "GATE FOUR ONE SIX NINE TEN")
    call("checkout/recipes/steps/train_rescorer.sh", "--word-list", words, "-", "-", "-", "dev.ref", "dev", "model")
    weights = read_yaml("model/weights.yaml")
    assert weights["columns"] == {"vocabulary": ["unknown_words"]} and weights["scores"]["vocabulary"][0] < 0
    assert call("checkout/recipes/steps/rescore.sh", "model", "test.ref", "test", "out").startswith("%WER 0.00")
    assert "<td>vocabulary</td><td>unknown_words</td>" in Path("out/report.html").read_text()
    code = "import asrboost; print(asrboost.Rescorer.load('model').rescore([('FOR', -5), ('FOUR', -5.2)])[0].text)"
    assert call(sys.executable, "-c", code) == "FOUR\n"
