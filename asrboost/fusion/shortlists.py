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
from asrboost.fusion.crossval import CrossValidation, DevList
from asrboost.fusion.tuning import SELECTION_L2, TuningOptions
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest

_MAX_DRAWS = 4
_SETTLED = 0.01
"""The drawing ends once the new winner is already listed for all but this fraction of the utterances."""
log = logging.getLogger(__name__)


def shortlists(lists: Iterable[DevList], first_pass: Weights, budget: int, options: TuningOptions) -> list[DevList]:
    """Return the lists in the order of their keys, with about ``budget`` hypotheses at most.

    Beyond that, a list keeps the first pass's best hypotheses, and the best under weights that were fitted to what had
    been kept before.
    """
    with tempfile.TemporaryFile() as file:
        spool = _Spool(file, lists)
        if sum(spool.sizes) <= budget:
            return spool.select([np.arange(length) for length in spool.sizes])
        size = max(budget // len(spool.sizes), 4)
        log.info("keeping %d hypotheses of each list, from %d in all", size, sum(spool.sizes))
        kept = [np.arange(min(size, length)) for length in spool.sizes]
        for draw in range(1, _MAX_DRAWS):
            validation = CrossValidation(spool.select(kept), first_pass, options.seed, options.characters)
            weights = validation.fit(validation.names, SELECTION_L2, None)
            del validation
            new_winners = 0
            for index, item in enumerate(spool.read()):
                best = item.best_rows(weights, size - size // 2)
                new_winners += best[0] not in kept[index]
                kept[index] = np.union1d(kept[index][: size // 2], best)
            log.info("draw %d: %.1f%% of the winners are new", draw, 100 * new_winners / len(kept))
            if new_winners <= _SETTLED * len(kept):
                break
        return spool.select(kept)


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
