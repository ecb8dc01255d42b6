"""Run an experiment's command in its folder, and measure what all of its processes take."""

import json
import os
import resource
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import psutil

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from results.experiments import Experiment
from results.record import ROOT

_PRODUCT = ("asrboost", "bin", "conf", "recipes", "setup.py")
_LINKED = ("bench", "conf", "recipes", "results")
_POLL_SECONDS = 2


@dataclass
class Progress:
    """What an experiment's folder was begun with, and what its attempts have taken so far."""

    commit: str
    command: str
    processor_seconds: float = 0
    seconds: float = 0
    gigabytes: float = 0
    """The most memory that the processes had together, with shared pages counted once."""
    is_finished: bool = False


def product_commit() -> str:
    """Return the last commit that changed what the toolkit does. A change to the docs or the tests is none."""
    if changed := _git("status", "--porcelain", "--", *_PRODUCT):
        raise InputError(f"a figure needs its commit, but these files are changed. Commit them.\n{changed}")
    return _git("log", "-1", "--format=%H", "--", *_PRODUCT)[:7]


def _git(*arguments: str) -> str:
    return subprocess.run(["git", "-C", ROOT, *arguments], check=True, capture_output=True, text=True).stdout.rstrip()


def read_progress(folder: Path, commit: str, command: str) -> Progress | None:
    """Return the progress in a folder that this commit and this command have begun."""
    if not (folder / "progress.json").exists():
        return None
    progress = Progress(**json.loads((folder / "progress.json").read_text()))
    return progress if (progress.commit, progress.command) == (commit, command) else None


def finish(experiment: Experiment, folder: Path, data: Path, commit: str) -> Progress:
    """Run the experiment, or the rest of it. A folder from another commit or command is begun anew."""
    progress = read_progress(folder, commit, experiment.command)
    if not progress:
        _lay_out(experiment, folder, data)
        progress = Progress(commit, experiment.command)
    if not progress.is_finished:
        _run(folder, progress)
    return progress


def _lay_out(experiment: Experiment, folder: Path, data: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    if experiment.kaldi:
        source = data / "egs" / experiment.kaldi
        if not source.is_dir():
            raise InputError(f"{experiment.name} needs the Kaldi experiment {source}. Name its place with --data.")
        subprocess.run(["cp", "-R", f"{source}/.", folder], check=True)
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)
        (folder / "corpus").symlink_to(data / "corpora" / experiment.kaldi)
    for target in [*(ROOT / name for name in _LINKED), data / "corpora", data / "egs"]:
        if not (folder / target.name).exists():
            (folder / target.name).symlink_to(target)


def _run(folder: Path, progress: Progress) -> None:
    """The progress is stored as it goes, so that an attempt that is killed still counts."""
    path = os.pathsep.join([str(Path(sys.executable).parent), str(ROOT / "bin"), os.environ["PATH"]])
    earlier_processor_seconds = progress.processor_seconds - _seconds_of_ended_children()
    started = time.monotonic() - progress.seconds
    with (folder / "log").open("a") as log:
        command = ["bash", "-c", progress.command]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=os.environ | {"PATH": path})
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
            running_seconds, gigabytes = _sample_children()
            progress.processor_seconds = earlier_processor_seconds + _seconds_of_ended_children() + running_seconds
            progress.seconds = time.monotonic() - started
            progress.gigabytes = max(progress.gigabytes, gigabytes)
            progress.is_finished = process.returncode == 0
            write_text(folder / "progress.json", json.dumps(asdict(progress)))
    if process.returncode:
        raise InputError(f"{folder.name} failed. Read {folder / 'log'}, and run it again to resume.")


def _seconds_of_ended_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _sample_children() -> tuple[float, float]:
    """Return the processor seconds and the gigabytes of the processes that are running below this one."""
    seconds = 0.0
    size = 0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            times = child.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
            memory = child.memory_full_info()
            size += getattr(memory, "pss", memory.rss)
    return seconds, size / 1e9
