"""Notice dev utterances that a learner has trained on."""

import logging
from collections.abc import Hashable, Iterable, Iterator

from asrboost.fusion.scored_lists import ScoredList

log = logging.getLogger(__name__)


def warn_of_overlap(overlap: int, dev_size: int) -> None:
    """Warn if any dev utterances are also in the training set."""
    if overlap:
        log.warning(
            "%d of the %d dev utterances are also in the training set, so dev overrates the scorers and their "
            "weights may do harm. Give a dev set that does not overlap it.",
            overlap,
            dev_size,
        )


class OverlapCheck:
    """Hashes of the training lists and dev lists. A list is known by its contents, whatever its id."""

    def __init__(self) -> None:
        self._seen: dict[str, list[int]] = {"train": [], "dev": []}

    def watch(self, name: str, lists: Iterable[ScoredList]) -> Iterator[ScoredList]:
        """Yield the lists unchanged, and record them under ``name``, which is 'train' or 'dev'."""
        for item in lists:
            self._seen[name].append(hash(_contents(item)))
            yield item

    def report(self) -> None:
        """Warn if any of the dev lists was among the training lists."""
        trained_on = set(self._seen["train"])
        warn_of_overlap(sum(digest in trained_on for digest in self._seen["dev"]), len(self._seen["dev"]))


def _contents(item: ScoredList) -> Hashable:
    return tuple(item.nbest.sentences[0]), tuple(item.nbest.sentences[-1]), item.nbest.ac_costs.tobytes()
