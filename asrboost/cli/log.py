"""A stage's log, on standard error."""

import logging
import shlex
import sys
from contextlib import suppress

from asrboost.base import status


class StageLog(logging.Handler):
    """As in Kaldi, the log opens with the command. A stage that logs nothing stays silent."""

    def __init__(self, stage: str, arguments: list[str]) -> None:
        super().__init__()
        self._stage = stage
        self._command = shlex.join([stage, *arguments])
        self._is_command_due = False

    def begin(self, print_args: bool | None) -> None:
        """Print the command now, or never, or with None before the first line."""
        self._is_command_due = print_args is None
        if print_args:
            _print(self._command)

    def emit(self, record: logging.LogRecord) -> None:
        if self._is_command_due:
            self.begin(True)
        line = f"{self._stage}: {'WARNING: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}"
        if record.levelno >= status.NOTICE:
            status.current.messages.append(line)
        _print(line)


def start_log(stage: str, arguments: list[str]) -> StageLog:
    status.current.clear()
    handler = StageLog(stage, arguments)
    log = logging.getLogger("asrboost")
    log.handlers = [handler]
    log.propagate = False
    log.setLevel(logging.INFO)
    return handler


def _print(line: str) -> None:
    with suppress(OSError):  # A log that cannot be written must not cost the results.
        print(line, file=sys.stderr, flush=True)
