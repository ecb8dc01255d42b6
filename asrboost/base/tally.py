"""Count the utterances that a stage finished and lost."""

import logging

from asrboost.base import status
from asrboost.base.errors import InputError

log = logging.getLogger(__name__)


class Tally:
    def __init__(self, max_lost: float = 0.2, *, partial: bool = False) -> None:
        """A ``partial`` tally is of one job among several. check-jobs adds up their losses."""
        self._partial = partial
        self.done = 0
        self.lost = 0
        self._max_lost = max_lost
        self._first_lost = ""

    def lose(self, key: str, reason: str) -> None:
        self.lost += 1
        self._first_lost = self._first_lost or f", such as {key}"
        log.warning("%s: %s", key, reason)

    def finish(self, detail: str = "", *, may_be_empty: bool = False, level: int = logging.INFO) -> None:
        """Log the counts, or fail if too few are left. Call it before the outputs are closed."""
        self.check(may_be_empty=may_be_empty)
        log.log(level, "done %d utterances, %d failed%s", self.done, self.lost, f"; {detail}" if detail else "")

    def check(self, *, may_be_empty: bool = False) -> None:
        if self._partial:
            status.current.done = self.done
            status.current.lost = self.lost
            status.current.max_lost = self._max_lost
            return
        total = self.done + self.lost
        if total == 0 and not may_be_empty:
            raise InputError("the input holds no utterances. Check the stage that made it.")
        if self.lost > self._max_lost * total or (self.lost and not self.done):
            remedy = ", or raise --max-lost to go on without them" if self.done else ""
            raise InputError(
                f"{self.lost} of {total} utterances failed{self._first_lost}; the warnings above say why. "
                f"Check that the inputs belong together{remedy}."
            )
