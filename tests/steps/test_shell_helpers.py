import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, put, script


def shell(code):
    prelude = f'. "{ROOT}/recipes/lib/common.sh"; nj=2; '
    return subprocess.run(["bash", "-c", prelude + code, "step"], capture_output=True, text=True)


@pytest.mark.parametrize(
    "code",
    [
        "join_parts share.@JOB@ out",
        "half() { echo half; false; echo rest; }; write_whole out half",
        "ulimit -f 1; write_whole out head -c 9999 /dev/zero",
    ],
)
def test_a_failure_half_way_leaves_the_old_output(code):
    put("out", "old\n")
    put("share.2", "second\n")
    done = shell(code)
    assert done.returncode and "out was not written" in done.stderr
    assert Path("out").read_text() == "old\n" and {path.name for path in Path().iterdir()} == {"out", "share.2"}


def test_a_file_may_be_named_like_the_toolkit():
    put("asrboost", "u A\n")
    assert not shell("run log score-wer asrboost asrboost").returncode
    assert "%WER 0.00" in Path("log").read_text()


@pytest.mark.long
def test_a_step_hands_its_encoding_to_the_steps_that_it_calls():
    hypotheses = [{"text": "café", "score": 0}, {"text": "cave", "score": -1}]
    lists = put("lists.jsonl", "".join(json.dumps({"id": f"u{at}", "hyps": hypotheses}) + "\n" for at in range(9)))
    text = put("text", "".join(f"u{at} café\n" for at in range(9)).encode("latin-1"))
    arguments = ("--scorers", "perceptron", "--test-text", text, lists, text, lists, text, lists, "out")
    script("steps/rerank.sh", *arguments, fails="--encoding")
    assert script("steps/rerank.sh", "--encoding", "latin-1", *arguments).stdout.startswith("%WER 0.00")


def test_a_recipe_runs_no_command_of_a_strangers_data():
    put("data/wav.scp", "u touch ran |\n")
    put("data/text", "u A\n")
    put("path.sh", "touch sourced\n")
    arguments = ("--work", "w", "data", "data", "data", put("lexicon", "A a\n"))
    script("custom/run.sh", "--no-pipes", *arguments, fails="--no-pipes forbids")
    assert not Path("ran").exists() and not Path("sourced").exists()
    script("custom/run.sh", *arguments, fails="cannot decode")
    assert Path("ran").exists() and Path("sourced").exists()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity masks")
def test_jobs_and_threads_keep_to_the_affinity_mask(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)  # nproc would take its word.
    threads = f"{sys.executable} -c 'from asrboost.base.limits import usable_cpus; print(usable_cpus())'"
    done = subprocess.run(
        ["bash", "-c", f'. "{ROOT}/recipes/lib/common.sh"; echo "$nj"; {threads}'],
        capture_output=True,
        preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
    )
    assert done.stdout == b"1\n1\n"


def test_more_jobs_than_utterances_change_nothing(trained):
    for name in ("text", "utt2spk", "feats.scp", "cmvn.scp"):
        put(f"two/{name}", "".join(Path("data/dev", name).read_text().splitlines(keepends=True)[:2]))
    for nj in (1, 3):
        script("steps/align.sh", "--nj", nj, "two", "lang", "tri", f"ali{nj}")
    assert Path("ali1/ctm").read_text() == Path("ali3/ctm").read_text() != ""
