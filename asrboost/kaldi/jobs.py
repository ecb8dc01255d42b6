"""Run jobs on this machine, by the convention of Kaldi's run.pl and queue.pl."""

import os
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.base.progress import Relay

_POLL_SECONDS = 5
_RANGE = re.compile(r"([A-Za-z_]\w*)=([0-9]{1,6})(?::([0-9]{1,6}))?")
_WATCHED = '(read -r -u "$1"; kill 0) >/dev/null 2>&1 & bash -o pipefail -c "$2"; status=$?; kill $!; exit $status'
"""Ends a job's process group when the runner's end of a pipe closes, which even SIGKILL does."""


@dataclass(frozen=True)
class Job:
    """A shell command and the file that takes its output."""

    log: Path
    command: str


def parse_jobs(words: list[str]) -> list[Job]:
    """Read ``[queue options] [JOB=1:N] log command...``."""
    array = None
    while words and (words[0].startswith("-") or _RANGE.fullmatch(words[0])):
        array = _RANGE.fullmatch(words[0]) or array
        words = words[_option_length(words[0]) :]
    if len(words) < 2:
        raise InputError("a log file and a command must follow the options, as in 'JOB=1:2 log/x.JOB.log echo JOB'.")
    log = words[0]
    command = " ".join(map(_quote, words[1:]))
    if not array:
        return [Job(Path(log), command)]
    name = array[1]
    numbers = range(int(array[2]), int(array[3] or array[2]) + 1)
    if not numbers or (len(numbers) > 1 and name not in log):
        raise InputError(f"{array[0]} needs a range that counts up, and {name} in the log's name.")
    return [Job(Path(log.replace(name, str(number))), command.replace(name, str(number))) for number in numbers]


def _option_length(option: str) -> int:
    """Return the number of words that a queue option takes up, with its values."""
    if "=" in option or option == "-V":
        return 1
    return 3 if option == "-pe" else 2


def _quote(word: str) -> str:
    # As in Kaldi, only a word with white space is quoted, so that a bar or a bracket reaches the shell.
    if re.fullmatch(r"\S+", word):
        return word
    return f"'{word}'" if '"' in word else f'"{word}"'


def run_jobs(jobs: list[Job], at_once: int) -> None:
    """Run all, and then raise if any failed. If this process is stopped, so are they."""
    stopped = threading.Event()
    lock = threading.Lock()
    watched, held = os.pipe()
    os.set_inheritable(watched, True)

    def run(job: Job) -> int:
        make_folder(job.log.parent)
        with open(job.log, "wb", buffering=0) as log:
            log.write(os.fsencode(f"# {job.command}\n"))
            with lock:
                if stopped.is_set():
                    return 1
                arguments = ["bash", "-c", _WATCHED, "bash", str(watched), job.command]
                process = subprocess.Popen(arguments, stdout=log, stderr=log, start_new_session=True, close_fds=False)
            return process.wait()

    with ThreadPoolExecutor(at_once) as pool:
        try:
            relay = Relay()
            runs = [(job, pool.submit(run, job)) for job in jobs]
            for job, running in runs:
                while wait([running], _POLL_SECONDS).not_done:
                    relay.look(job.log)
            failed = [job for job, running in runs if running.result()]
        finally:
            with lock:
                stopped.set()
            os.close(held)
            os.close(watched)
    report_failures(failed, len(jobs))


def report_failures(failed: list[Job], count: int) -> None:
    """If any of ``count`` jobs failed, raise an error that names their logs."""
    if failed:
        logs = ", ".join(str(job.log) for job in failed[:5])
        raise InputError(f"{len(failed)} of {count} jobs failed. See {logs}.{_log_tail(failed[0].log)}")


def _log_tail(log: Path) -> str:
    lines = log.read_text(errors="replace").splitlines()[1:]
    return "".join(f"\n  {line}" for line in lines[-4:])
