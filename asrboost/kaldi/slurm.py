"""Run jobs as a Slurm array. The nodes must see this machine's files under the same paths."""

import logging
import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.kaldi.jobs import Job, report_failures

_FILE_POLL_SECONDS = 0.2
_QUEUE_POLL_SECONDS = 10.0
log = logging.getLogger(__name__)


def run_on_slurm(jobs: list[Job], options: list[str], at_once: int | None, retries: int) -> None:
    """Submit the failed jobs again, and no others. If this process is stopped, so are they."""
    left = jobs
    for attempt in range(retries + 1):
        if attempt:
            log.warning("running again: %s", ", ".join(str(job.log) for job in left))
        for job in left:
            make_folder(job.log.parent)
            job.log.write_bytes(os.fsencode(f"# {job.command}\n"))
        with tempfile.TemporaryDirectory(prefix=".slurm.", dir=left[0].log.parent, ignore_cleanup_errors=True) as name:
            left = _run_array(left, options, at_once, Path(name).absolute())
            if not left:
                return
    report_failures(left, len(jobs))


def _run_array(jobs: list[Job], options: list[str], at_once: int | None, folder: Path) -> list[Job]:
    """Return the jobs that failed."""
    span = f"0-{len(jobs) - 1}" + (f"%{at_once}" if at_once else "")
    ours = ["--parsable", "--export=ALL", f"--array={span}", f"--chdir={folder}", "--output=%a.out"]
    submitted = _call(["sbatch", f"--job-name={jobs[0].log.name.partition('.')[0]}", *options, *ours], _script(jobs))
    if submitted.returncode:
        raise InputError(f"sbatch refused the jobs. Check the options and the cluster.\n  {submitted.stderr.strip()}")
    number = submitted.stdout.strip().partition(";")[0]
    marks = [folder / str(at) for at in range(len(jobs))]
    try:
        _wait(number, marks)
    except BaseException:
        _call(["scancel", number])
        raise
    failed = [at for at, mark in enumerate(marks) if not mark.exists() or mark.read_text().strip() != "0"]
    for at in failed:
        slurm_output = folder / f"{at}.out"
        with open(jobs[at].log, "ab") as sink:
            sink.write(slurm_output.read_bytes() if slurm_output.exists() else b"")
            sink.write(b"" if marks[at].exists() else f"Slurm ended job {number}_{at} before it finished.\n".encode())
    return [jobs[at] for at in failed]


def _script(jobs: list[Job]) -> str:
    """Each job leaves its exit status in a file that is named by its number."""
    lines = [
        "#!/usr/bin/env bash",
        "marks=$PWD",
        f"cd {shlex.quote(os.getcwd())} || exit",
        "case $SLURM_ARRAY_TASK_ID in",
    ]
    for at, job in enumerate(jobs):
        lines.append(f"{at}) bash -o pipefail -c {shlex.quote(job.command)} >>{shlex.quote(str(job.log))} 2>&1 ;;")
    lines += [
        "esac",
        'status=$? mark="$marks/$SLURM_ARRAY_TASK_ID"',
        'echo $status >"$mark.new" && mv "$mark.new" "$mark"',
    ]
    return "\n".join([*lines, "exit $status\n"])


def _wait(number: str, marks: list[Path]) -> None:
    """Wait for the jobs' status files. `sbatch --wait` would sleep for up to half a minute after the end."""
    asked = time.monotonic()
    gone = False
    while marks := [mark for mark in marks if not mark.exists()]:
        time.sleep(_FILE_POLL_SECONDS)
        if time.monotonic() - asked > _QUEUE_POLL_SECONDS:
            if gone:  # A shared file system has had its time to show the marks.
                return
            queue = _call(["squeue", "--noheader", "--format=%i", f"--jobs={number}"])
            asked = time.monotonic()
            gone = "Invalid job id" in queue.stderr if queue.returncode else not queue.stdout.strip()


def _call(command: list[str], text: str = "") -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(command, input=text, capture_output=True, errors="surrogateescape", check=False)
    except FileNotFoundError:
        raise InputError(f"there is no {command[0]} on PATH. Run this on a machine that can submit to Slurm.") from None
