"""Tune on long lists in bounded memory. They wait on disk, and only the hypotheses that may win are held."""

import logging
import pickle
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.outputs import naming
from asrboost.base.textfile import split_fields
from asrboost.fusion.combine import first_pass_terms
from asrboost.fusion.crossval import DevList
from asrboost.fusion.dev_sets import DevLists
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest

log = logging.getLogger(__name__)


class Shortlists(DevLists):
    """Lists in the order of their keys, with about ``budget`` hypotheses at most.

    Beyond that, a list keeps the first pass's best hypotheses, and the best under the weights of the latest draw.
    """

    def __init__(self, file: IO[bytes], lists: Iterable[DevList], budget: int) -> None:
        """``file`` is an empty temporary file."""
        super().__init__([])
        self._spool = _Spool(file, lists)
        total = sum(self._spool.sizes)
        self._size = max(budget // len(self._spool.sizes), 4) if total > budget else None
        self._kept: list[Ints] = []
        if self._size:
            log.info("keeping %d hypotheses of each list, from %d in all", self._size, total)

    def draw(self, weights: Weights) -> tuple[list[DevList], float]:
        size = self._size
        if not size or not self._kept:
            self._kept = [np.arange(length)[:size] for length in self._spool.sizes]
            return self._spool.select(self._kept), 1.0 if size else 0.0
        new_winners = 0
        for index, item in enumerate(self._spool.read()):
            best = item.best_rows(weights, size - size // 2)
            new_winners += best[0] not in self._kept[index]
            self._kept[index] = np.union1d(self._kept[index][: size // 2], best)
        return self._spool.select(self._kept), new_winners / len(self._kept)


@dataclass(frozen=True)
class _Packed:
    """A list whose sentences are single strings, which load many times as fast as their words."""

    item: DevList
    texts: list[str]
    terms: Floats

    def best_rows(self, weights: Weights, count: int) -> Ints:
        totals = self.terms @ weights.scales
        for name, columns in self.item.scores.items():
            totals += columns @ weights.scores[name]
        return np.argsort(-totals, kind="stable")[:count]

    def select(self, rows: Ints) -> DevList:
        nbest = self.item.nbest
        sentences = [list(map(sys.intern, split_fields(self.texts[row]))) for row in rows]
        ranks = [nbest.ranks[row] for row in rows]
        chosen = NBest(nbest.utterance, ranks, sentences, nbest.lm_costs[rows], nbest.ac_costs[rows])
        scores = {name: columns[rows] for name, columns in self.item.scores.items()}
        return DevList(chosen, scores, [self.item.errors[row] for row in rows], self.item.speaker)


class _Spool:
    """Lists in a temporary file that has no name, so only this process's own pickles are ever read."""

    def __init__(self, file: IO[bytes], lists: Iterable[DevList]) -> None:
        self._file = file
        self.sizes: list[int] = []
        for item in lists:
            texts = list(map(" ".join, item.nbest.sentences))
            packed = _Packed(
                replace(item, nbest=replace(item.nbest, sentences=[])), texts, first_pass_terms(item.nbest)
            )
            with naming(tempfile.gettempdir()):
                pickle.dump(packed, file)
            self.sizes.append(len(texts))

    def read(self) -> Iterator[_Packed]:
        self._file.seek(0)
        for _ in self.sizes:
            yield pickle.load(self._file)

    def select(self, kept: Sequence[Ints]) -> list[DevList]:
        return sorted(map(_Packed.select, self.read(), kept), key=lambda item: item.nbest.utterance)
