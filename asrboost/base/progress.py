"""Say in the log how far a long loop is, and relay that from a job's log to whoever waits for the job."""

import logging
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")
INTERVAL = 60.0
"""The seconds between two reports."""
_REPORT = re.compile(rb"^[a-z-]+: progress: .*$", re.MULTILINE)
_TAIL_BYTES = 1 << 14
log = logging.getLogger(__name__)


class Clock:
    """Logs how much of some work is done, once a minute or at another interval."""

    def __init__(self, seconds: float | None = None) -> None:
        self._interval = seconds or INTERVAL
        self._started = self._reported = time.monotonic()

    def report(self, done: str, fraction: float | None) -> None:
        """``done`` says it in words. With a ``fraction``, the time left is added."""
        now = time.monotonic()
        if now - self._reported < self._interval:
            return
        self._reported = now
        left = f", about {spoken_time((now - self._started) * (1 - fraction) / fraction)} left" if fraction else ""
        log.info("progress: %s%s", done, left)


def timed(items: Iterable[T], unit: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and log how many are done, with the time left if their number is known."""
    total = len(items) if isinstance(items, Sized) else total
    clock = Clock()
    for done, item in enumerate(items, 1):
        yield item
        if total and done <= total:
            clock.report(f"{done} of {total} {unit}", done / total)
        else:
            clock.report(f"{done} {unit}", None)


def spoken_time(seconds: float) -> str:
    """Return a duration in the unit that suits it."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Relay:
    """Repeats on standard error the newest report of one running job."""

    def __init__(self) -> None:
        self._looked = time.monotonic()
        self._last = b""

    def look(self, job_log: Path) -> None:
        """Call this as often as you like. The log is read once a minute."""
        if time.monotonic() - self._looked < INTERVAL:
            return
        self._looked = time.monotonic()
        with suppress(OSError), job_log.open("rb") as stream:
            stream.seek(max(stream.seek(0, os.SEEK_END) - _TAIL_BYTES, 0))
            reports = _REPORT.findall(stream.read())
            if reports and reports[-1] != self._last:
                self._last = reports[-1]
                print(f"{self._last.decode(errors='replace')} ({job_log.name})", file=sys.stderr, flush=True)
