"""The rule for what is up to date."""

import shutil
from pathlib import Path

import pytest

from asrboost.kaldi.tasks import Task, digest

from support import put


def test_a_task_is_needed_until_it_finishes_and_once_its_input_or_output_changes():
    task = Task(Path("records/out"), ["out"])
    inputs = ["--n", 5, f"lm=ark:{put('table.1', 'a')}".replace("1", "*")]
    assert task.begin(inputs) and task.begin(inputs)
    for change in (lambda: put("table.2", "b"), lambda: put("out", "other"), lambda: inputs.append("--cer")):
        put("out", "result")
        task.finish()
        assert not task.begin(inputs)
        change()
        assert task.begin(inputs)


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("lists/logdir/output.1/1best_recog/text", True),
        ("exp/conf/mfcc.conf", True),
        ("exp/decode_dev/lat.1.gz", False),
        ("lists/log/decode.log", False),
    ],
)
def test_a_folder_counts_with_its_own_subfolders(name, counts):
    put("exp/final.mdl", "model")
    put("lists/text", "u A")
    before = digest(["exp", "lists"])
    put(name, "new")
    assert (digest(["exp", "lists"]) != before) == counts


def test_features_count_by_their_values_and_must_lie_in_the_folder():
    def compute(folder):
        put(f"{folder}/feats.scp", f"u {put(f'{folder}/data/feats.ark', 'values').absolute()}:2\n")

    compute("first")
    before = digest(["first"])
    shutil.copytree("first", "copy")
    shutil.copytree("first", "again")
    compute("again")
    assert digest(["again"]) == before != digest(["copy"])
