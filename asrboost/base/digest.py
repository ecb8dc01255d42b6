"""The few lines of a recipe's log that its user is to see while it runs."""

import re

_HEADING = re.compile(r"[a-z_]+\.sh: stage [0-9]+: .*")
_PROGRESS = re.compile(r"[a-z-]+: progress: ")
_NOTICE = re.compile(r"(import-data|normalise-text|estimate-costs): (?!done|progress|WARNING)|.*: left out of this run")
_MAX_WARNINGS = 6


class Digest:
    """Chooses each stage's heading, its first new warnings, and what the run finds out about the data."""

    def __init__(self, log: str) -> None:
        self._log = log
        self._warnings: set[str] = set()
        self._stage_warnings = 0
        self._is_new_stage = False

    def shown(self, line: str) -> str | None:
        """Return what to show for the log's next line, if anything."""
        follows_heading = self._is_new_stage
        self._is_new_stage = bool(_HEADING.fullmatch(line))
        if self._is_new_stage:
            self._stage_warnings = 0
            return line.partition(": ")[2]
        if _NOTICE.match(line) or (follows_heading and line.endswith(" is up to date")):
            return f"  {line}"
        if ": WARNING: " not in line or line in self._warnings or self._stage_warnings > _MAX_WARNINGS:
            return None
        self._warnings.add(line)
        self._stage_warnings += 1
        return f"  {line}" if self._stage_warnings <= _MAX_WARNINGS else f"  further warnings are in {self._log}"


def is_progress(line: str) -> bool:
    """Tell whether a line reports how far a stage is."""
    return bool(_PROGRESS.match(line))
