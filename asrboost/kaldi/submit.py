"""Run stages as logged jobs, on this machine or through a runner such as queue.pl."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.base.outputs import make_folder
from asrboost.base.policy import policy
from asrboost.base.status import review_jobs
from asrboost.kaldi.jobs import Job, run_jobs

JOB = "@JOB@"
"""In the words of a job, this stands for its number."""


def numbered(name: str | Path, count: int) -> list[str]:
    """Return a name as each of ``count`` jobs spells it."""
    return [str(name).replace(JOB, str(number)) for number in range(1, count + 1)]


def stage_command(stage: str, words: Sequence[str]) -> list[str]:
    """Return the command that runs a stage with this process's --encoding and --no-pipes. A runner logs it."""
    program = [os.environ["ASRBOOST"]] if "ASRBOOST" in os.environ else [sys.executable, "-m", "asrboost"]
    return [*program, stage, "--no-print-args", *policy.as_flags(), *words]


def call(command: Sequence[str], *, capture: bool = False, failure: str = "") -> str:
    """Run a program that reports its own errors, and return its output if that is captured."""
    try:
        process = subprocess.Popen(command, stdout=subprocess.PIPE if capture else None, close_fds=False)
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}. Check --cmd.") from None
    with process:
        try:
            output, _ = process.communicate()
        finally:
            process.terminate()  # If this process is stopped, so is the program.
    if process.returncode:
        raise InputError(failure or f"{Path(command[0]).name} failed. Fix the fault above, and run again.")
    return os.fsdecode(output or b"")


@dataclass(frozen=True)
class Runner:
    cmd: str = ""
    """A runner with its options. Without one, the jobs run on this machine."""
    max_lost: float | None = None
    """The fraction of the utterances that the jobs may lose together, if not the stage's own."""

    def run(self, log: Path, stage: str, words: Sequence[str], count: int | None = None, threads: int = 1) -> None:
        """Wait for a stage, or for an array of ``count`` jobs, and repeat their warnings."""
        status = log.with_suffix(".status")
        command = stage_command(stage, ["--status-out", str(status), *words])
        logs = numbered(log, count or 1)
        statuses = list(map(Path, numbered(status, count or 1)))
        for path in statuses:
            path.unlink(missing_ok=True)
        if self.cmd:
            self._submit(log, stage, command, count, threads)
        else:
            lines = numbered(shlex.join(command), count or 1)
            run_jobs([Job(Path(name), line) for name, line in zip(logs, lines, strict=True)], usable_cpus())
        written = [path for path in statuses if path.exists()]
        review_jobs(written, self.max_lost)
        for path in written:
            path.unlink()

    def _submit(self, log: Path, stage: str, command: list[str], count: int | None, threads: int) -> None:
        # As for the shell's read, a backslash keeps a space within a word.
        first, *options = (re.sub(r"\\(.)", r"\1", word) for word in re.findall(r"(?:\\.|\S)+", self.cmd))
        # The runner replaces the counter's name wherever it stands, so take one that no path holds.
        name = "JOB"
        while any(name in word.replace(JOB, "") for word in (str(log), *command)):
            name += "_"
        options += ["--num-threads", str(threads)] if threads > 1 else []
        options += [f"{name}=1:{count}"] if count else []
        runner = stage_command(options.pop(0), []) if first == "asrboost" else [first]
        make_folder(log.parent)
        words = [_shell_word(word).replace(JOB, name) for word in command]
        failure = f"the jobs of {stage} failed. See {str(log).replace(JOB, '*')}."
        call([*runner, *options, str(log).replace(JOB, name), *words], failure=failure)


def _shell_word(word: str) -> str:
    """Kaldi's runners hand their words to a shell as they are, so spell anything that it would act on as its code."""
    spelt = re.sub(rb"[^A-Za-z0-9_./:=,+@%-]", lambda found: b"\\x%02x" % found[0][0], os.fsencode(word)).decode()
    return word if word and spelt == word else f"$'{spelt}'"
