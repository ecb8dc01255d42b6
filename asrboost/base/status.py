"""What a job hands back to the step that ran it: its messages, and the utterances that it finished and lost."""

import json
import logging
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_text
from asrboost.base.versions import interpreting

NOTICE = 25
"""The level of a log line that is no warning, but that the step shows too."""
_MAX_MESSAGES = 20
log = logging.getLogger(__name__)


@dataclass
class Status:
    messages: list[str] = field(default_factory=list)
    done: int = 0
    lost: int = 0
    max_lost: float | None = None
    """The fraction that all the jobs together may lose. It is None unless this job did only part of the utterances."""

    def clear(self) -> None:
        vars(self).update(vars(Status()))


current = Status()
"""The status of the stage that this process runs."""


def write_status(path: Path, status: Status) -> None:
    """Write no file for a job that has nothing to report."""
    if status != Status():
        write_text(path, json.dumps(asdict(status)) + "\n")


def read_status(path: Path) -> Status:
    text = read_text(path)
    with interpreting(str(path)):
        content = json.loads(text)
        max_lost = None if content["max_lost"] is None else float(content["max_lost"])
        return Status(list(map(str, content["messages"])), int(content["done"]), int(content["lost"]), max_lost)


def review_jobs(paths: Sequence[Path], max_lost: float | None) -> None:
    """Repeat the messages in the jobs' status files, and fail if together they lost more than the fraction allowed."""
    jobs = [read_status(path) for path in paths]
    messages = list(dict.fromkeys(line for job in jobs for line in job.messages))
    for line in messages[:_MAX_MESSAGES]:
        print(line, file=sys.stderr, flush=True)
    if len(messages) > _MAX_MESSAGES:
        log.info("%d more messages are in the logs", len(messages) - _MAX_MESSAGES)
    if not jobs or jobs[0].max_lost is None:
        return
    lost = sum(job.lost for job in jobs)
    total = lost + sum(job.done for job in jobs)
    if lost:
        log.info("%d of %d utterances failed", lost, total)
    if lost == total or lost > (jobs[0].max_lost if max_lost is None else max_lost) * total:
        raise InputError(
            "too few utterances are left. Check that the inputs belong together, or raise max-lost. The logs are in "
            f"{paths[0].parent}."
        )
