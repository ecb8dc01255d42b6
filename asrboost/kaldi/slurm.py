"""Run jobs as a Slurm array. The nodes must see this machine's files under the same paths."""

import logging
import os
import re
import shlex
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.base.progress import Relay
from asrboost.kaldi.jobs import Job, report_failures

_FILE_POLL_SECONDS = 0.2
_QUEUE_POLL_SECONDS = 10.0
_FILE_WAIT_SECONDS = 120.0
"""How long after a job's end its files may stay hidden. NFS trusts its listing of a folder for a minute."""
_COMPLETED = "COMPLETED"
_FAILED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}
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
    number, _, cluster = submitted.stdout.strip().partition(";")
    on_cluster = [f"--clusters={cluster}"] if cluster else []
    marks = [folder / str(at) for at in range(len(jobs))]
    try:
        states = _wait(number, on_cluster, marks, jobs)
    except BaseException:
        _call(["scancel", *on_cluster, number])
        raise
    failed = [
        at
        for at, mark in enumerate(marks)
        if (mark.read_text().strip() != "0" if mark.exists() else states.get(at) != _COMPLETED)
    ]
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


def _wait(number: str, on_cluster: list[str], marks: list[Path], jobs: list[Job]) -> dict[int, str]:
    """Wait for the jobs' status files, and return the last state that Slurm gave for each job.

    `sbatch --wait` would sleep for up to half a minute after the end.
    """
    asked = last_running = time.monotonic()
    states: dict[int, str] = {}
    relay = Relay()
    while missing := [at for at, mark in enumerate(marks) if not mark.exists()]:
        time.sleep(_FILE_POLL_SECONDS)
        if time.monotonic() - asked <= _QUEUE_POLL_SECONDS:
            continue
        if _is_in_queue(number, on_cluster, states):
            last_running = time.monotonic()
        asked = time.monotonic()
        if all(states.get(at) in _FAILED for at in missing) or asked - last_running > _FILE_WAIT_SECONDS:
            break
        _refresh(marks[0].parent)
        relay.look(jobs[missing[0]].log)
    return states


def _is_in_queue(number: str, on_cluster: list[str], states: dict[int, str]) -> bool:
    """Tell whether any job may still run, and note the states. Slurm lists a job for some minutes after its end."""
    queue = _call(
        ["squeue", *on_cluster, "--noheader", "--array", "--states=all", "--format=%K %T", f"--jobs={number}"]
    )
    if queue.returncode:
        return "Invalid job id" not in queue.stderr
    # With --clusters, a line names the cluster even under --noheader.
    rows = [fields for fields in map(str.split, queue.stdout.splitlines()) if fields and fields[0] != "CLUSTER:"]
    states.update((int(fields[0]), fields[1]) for fields in rows if len(fields) == 2 and fields[0].isdigit())
    return any(fields[-1] not in (_COMPLETED, *_FAILED) for fields in rows)


def _refresh(folder: Path) -> None:
    """A change to a folder makes an NFS client list it anew."""
    with suppress(OSError):
        (folder / "refresh").touch()
        (folder / "refresh").unlink()


def _call(command: list[str], text: str = "") -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(command, input=text, capture_output=True, errors="surrogateescape", check=False)
    except FileNotFoundError:
        raise InputError(f"there is no {command[0]} on PATH. Run this on a machine that can submit to Slurm.") from None


def requested_memory(runner: list[str], of_config: Callable[[str], str | None]) -> tuple[int, str] | None:
    """Return the bytes that the words of a run-slurm command ask for each job, and what asks, if they say."""
    words = [part for word in runner for part in word.split("=", 1)]
    given = dict(pairwise(words))
    size = given.get("--mem") or (of_config(given["--config"]) if os.path.isfile(given.get("--config", "")) else None)
    found = re.fullmatch(r"([1-9][0-9]*)([KMGT]?)B?", (size or "").upper())
    if not found:
        return None
    return int(found[1]) << 10 * (1 + "KMGT".index(found[2] or "M")), "run-slurm's mem"
