import os
import select
import signal
import subprocess
from pathlib import Path

import pytest

from support import ROOT, heed_ctrl_c


def test_array_replaces_job_in_log_and_command(stage):
    stage(
        "run-jobs",
        "--mem",
        "4G",
        "--max-jobs-run",
        "2",
        "JOB=2:4",
        "log/x.JOB.log",
        "echo",
        "n  JOB",
        "|",
        "tr",
        "n",
        "m",
    )
    assert [Path(f"log/x.{job}.log").read_text().splitlines()[1] for job in (2, 3, 4)] == ["m  2", "m  3", "m  4"]


def test_failed_job_is_named_with_its_log_and_the_others_finish(stage):
    result = stage(
        "run-jobs",
        "JOB=1:3",
        "JOB.log",
        "ls",
        "JOB.log",
        "&&",
        "test",
        "JOB",
        "!=",
        "2",
        fails="1 of 3 jobs failed. See 2.log.",
    )
    assert result.err.endswith("\n  2.log\n") and Path("3.log").exists()


def test_failure_early_in_a_pipe_fails_the_job(stage):
    stage("run-jobs", "x.log", "false", "|", "cat", fails="1 of 1")


def test_jobs_may_not_share_a_log(stage):
    stage("run-jobs", "JOB=1:2", "x.log", "true", fails="JOB in the log's name")


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_jobs_and_their_children_end_with_the_runner(ending):
    os.mkfifo("alive")
    runner = subprocess.Popen(
        [ROOT / "bin/run-jobs", "x.log", "sleep", "600", "|", "(echo", ";", "cat)", ">alive"], preexec_fn=heed_ctrl_c
    )
    with open("alive") as alive:
        assert alive.readline() == "\n"
        runner.send_signal(ending)
        assert select.select([alive], [], [], 60)[0] and alive.read() == ""
    assert runner.wait() != 0
