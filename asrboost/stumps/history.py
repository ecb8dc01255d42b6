"""The choices made so far, and the checkpoint from which a killed run goes on."""

import logging
import time
from dataclasses import fields
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Array
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.stumps.search import Choice

FORMAT = "asrboost-checkpoint"
VERSION = 1
_FIELDS = [field.name for field in fields(Choice)]
log = logging.getLogger(__name__)


class History:
    """Each class's weak classifier in each round so far."""

    def __init__(self, classes: int, rounds: int) -> None:
        self.chosen = Choice(np.zeros((classes, rounds), np.int32), *np.zeros((3, classes, rounds, 2), np.int32))
        self.done = np.zeros(classes, np.int32)
        """How many rounds of each class are chosen."""

    def recall(self, group: slice, step: int) -> Choice | None:
        """Return the choice of the classes ``group`` in round ``step``, or None if it is yet to be made."""
        if step >= self.done[group].min():
            return None
        return Choice(*(getattr(self.chosen, name)[group, step] for name in _FIELDS))

    def record(self, group: slice, step: int, choice: Choice) -> Choice:
        """Keep the choice of the classes ``group`` in round ``step``, and return it."""
        for name in _FIELDS:
            getattr(self.chosen, name)[group, step] = getattr(choice, name)
        self.done[group] = step + 1
        self.save_if_due()
        return choice

    def save_if_due(self) -> None:
        """Do nothing, as a plain history is kept in memory only."""


class Checkpointed(History):
    """A history that is saved to a file at intervals, and starts from that file if it fits the data."""

    def __init__(
        self, classes: int, rounds: int, path: Path, seconds: float, digest: str, limits: tuple[int, ...]
    ) -> None:
        """``digest`` stands for the data and the settings. ``limits`` counts the questions, features and bins."""
        super().__init__(classes, rounds)
        self._path = path
        self._seconds = seconds
        self._digest = digest
        self._saved = time.monotonic()
        if not path.exists():
            return
        bundle = read_bundle(path, {FORMAT: VERSION})
        with interpreting(str(path)):
            if bundle.header["digest"] != digest:
                log.warning("%s is from other data or settings, so training starts again", path)
                return
            for name, target in self._arrays().items():
                target[:] = bundle.arrays[name]
            for name, limit in zip(_FIELDS, limits, strict=False):
                values = getattr(self.chosen, name)
                if not 0 <= values.min() <= values.max() < limit:
                    raise ValueError("its stumps do not fit the data")
        log.info("resuming from %s, which has %d of %d weak classifiers", path, self.done.sum(), classes * rounds)

    def save_if_due(self) -> None:
        """Write the checkpoint, if the last one is old enough."""
        if time.monotonic() - self._saved >= self._seconds:
            # Other threads go on choosing. The copy counts no round that is chosen after its stumps are written.
            arrays = self._arrays() | {"done": self.done.copy()}
            write_bundle(self._path, FORMAT, VERSION, Bundle({"digest": self._digest}, arrays))
            self._saved = time.monotonic()

    def _arrays(self) -> dict[str, Array]:
        return vars(self.chosen) | {"done": self.done}
