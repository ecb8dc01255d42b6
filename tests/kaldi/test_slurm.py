"""Mocks of Slurm, and the real one that `make test-slurm` starts."""

import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest

from asrboost.kaldi import slurm
from asrboost.kaldi.jobs import Job

from support import ROOT, example_of, put, script

real = pytest.mark.skipif("SLURM_TEST_PORT" not in os.environ, reason="needs a Slurm: run `make test-slurm`")
ONCE = shlex.split("echo ran >> JOB.count ; test JOB != 2 || grep -c ran 2.count | grep 2")


def counts():
    return [len(Path(f"{job}.count").read_text().split()) for job in (1, 2, 3)]


def test_only_the_failed_job_runs_again_under_a_mock_of_sbatch(stage, monkeypatch):
    mock = """#!/usr/bin/env bash
    echo "$@" >>calls
    for word; do case $word in --array=*) last=${word##*-} ;; --chdir=*) cd "${word#*=}" ;; esac; done
    cat >script
    for task in $(seq 0 "$last"); do SLURM_ARRAY_TASK_ID=$task bash script; done
    echo 7
    """
    put("mock/sbatch", mock).chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('mock').absolute()}:{os.environ['PATH']}")
    stage("run-slurm", "--config", ROOT / "conf/slurm.yaml", "--num-threads", 2, "JOB=1:3", "log/x.JOB.log", *ONCE)
    assert counts() == [1, 2, 1] and "--mem=4G --cpus-per-task=2" in Path("calls").read_text()
    stage(*example_of("run-slurm"))
    assert "hello from job 4\n" in Path("log/hello.4.log").read_text()
    stage(
        "run-slurm", "JOB=1:3", "log/x.JOB.log", "test", "JOB", "!=", "3", fails="1 of 3 jobs failed. See log/x.3.log."
    )


@pytest.fixture
def slow_files(monkeypatch):
    """A Slurm of the cluster 'north' that runs a job at once. The job's files show only at the fifth squeue."""
    monkeypatch.setattr(slurm, "_QUEUE_POLL_SECONDS", 0.01)
    monkeypatch.setattr(slurm, "_FILE_POLL_SECONDS", 0.02)
    monkeypatch.setenv("PATH", f"{Path('mock').absolute()}:{os.environ['PATH']}")
    mocks = {
        "sbatch": """for word; do case $word in --chdir=*) echo "${word#*=}" >folder ;; esac; done
            mkdir -p hidden && cd hidden && SLURM_ARRAY_TASK_ID=0 bash -s && echo '7;north'""",
        "squeue": """echo "$@" >>asked; echo 'CLUSTER: north'; cat state 2>/dev/null
            if [ "$(wc -l <asked)" = 5 ] && [ ! -f lost ]; then cp hidden/0 "$(cat folder)"; fi""",
        "scancel": 'echo "$@" >cancelled',
    }
    for name, text in mocks.items():
        put(f"mock/{name}", f"#!/usr/bin/env bash\n{text}\n").chmod(0o755)


def test_a_job_whose_files_are_late_does_not_run_again(stage, slow_files):
    stage("run-slurm", "log", "echo", "ran", ">>", "count")
    assert Path("count").read_text() == "ran\n"
    assert all("--clusters=north" in line.split() for line in Path("asked").read_text().splitlines())


@pytest.mark.parametrize(("state", "runs"), [("COMPLETED", 1), ("NODE_FAIL", 2)])
def test_without_its_files_slurms_word_decides(stage, slow_files, monkeypatch, state, runs):
    monkeypatch.setattr(slurm, "_FILE_WAIT_SECONDS", 0.2 if runs == 1 else 600)
    put("lost", "")
    put("state", f"0 {state}\n")
    stage("run-slurm", "log", "echo", "ran", ">>", "count", fails="Slurm ended job 7_0" if runs > 1 else None)
    assert Path("count").read_text() == "ran\n" * runs


def test_an_interruption_cancels_on_the_cluster_that_sbatch_named(slow_files, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(slurm, "_refresh", interrupt)
    with pytest.raises(KeyboardInterrupt):
        slurm.run_on_slurm([Job(Path("log"), "true")], [], None, 0)
    assert Path("cancelled").read_text() == "--clusters=north 7\n"


@real
def test_only_the_failed_job_runs_again(stage):
    assert "running again: my log/2" in stage("run-slurm", "JOB=1:3", "my log/JOB", *ONCE).err
    assert counts() == [1, 2, 1]
    stage("run-slurm", "--partition", "none", "log", "true", fails="invalid partition")


@real
def test_a_job_that_slurm_ends_is_named(stage):
    stage(
        "run-slurm",
        "--retries",
        0,
        "log",
        "scancel",
        "$SLURM_JOB_ID",
        ";",
        "sleep",
        "60",
        fails="1 of 1 jobs failed. See log.",
    )


@real
def test_an_interruption_cancels_the_jobs():
    runner = subprocess.Popen([ROOT / "bin/run-slurm", "log", "touch", "began", ";", "sleep", "600"])
    while not Path("began").exists() and runner.poll() is None:
        time.sleep(0.1)
    runner.send_signal(signal.SIGTERM)
    assert runner.wait() == 143
    assert not subprocess.check_output(["squeue", "--noheader", "--states=RUNNING,PENDING", "--name=log"])


@real
def test_an4_recipe_gives_the_same_hypotheses_as_a_local_run(shared):
    for name, runner in [("local", ""), ("slurm", f"asrboost run-slurm --config {ROOT / 'conf/slurm.yaml'}")]:
        script("an4/run.sh", "--cmd", runner, "--work", name, shared / "corpora/an4")
    local, slurm = (
        {path.name: path.read_text() for path in Path(name, "hypotheses").iterdir()} for name in ("local", "slurm")
    )
    assert "fused.test.txt" in local and local == slurm
