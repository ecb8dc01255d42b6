"""What a job hands back to the step that ran it: its messages, and the utterances that it finished and lost."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_text
from asrboost.base.versions import interpreting

NOTICE = 25
"""The level of a log line that is no warning, but that the step shows too."""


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
    """Write no file for a job that has nothing to report, which spares the step a call of check-jobs."""
    if status != Status():
        write_text(path, json.dumps(asdict(status)) + "\n")


def read_status(path: Path) -> Status:
    text = read_text(path)
    with interpreting(str(path)):
        content = json.loads(text)
        max_lost = None if content["max_lost"] is None else float(content["max_lost"])
        return Status(list(map(str, content["messages"])), int(content["done"]), int(content["lost"]), max_lost)
