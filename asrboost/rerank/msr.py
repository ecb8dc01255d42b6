"""Minimum sample risk: Figure 3, with the line search and the feature selection of Gao et al. (2005)."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Ints, offsets_of
from asrboost.rerank._line_search import LineSearch
from asrboost.rerank.sample import Sample, Step, is_checkpoint

_GAIN_WEIGHT = 0.8
_POOL = 5
"""Candidates for each feature that is wanted. The rest gain too little to be chosen."""


def msr(sample: Sample, *, features: int, epochs: int, window: Sequence[float]) -> Iterator[Step]:
    """Yield the weights at checkpoints, for each ``window``. An iteration is one feature's line search."""
    index = sample.rows.tocsc()
    lists = sample.lists
    for width in window:
        search = LineSearch(index, offsets_of(lists.sizes), lists.errors, lists.base)
        weights = np.zeros(index.shape[1])
        order = select_features(search, index.shape[1], len(lists.sizes), features, width) * epochs
        for done, feature in enumerate(order, 1):
            step = search.best_step(feature, width)[0]
            search.move(feature, step)
            weights[feature] += step
            if is_checkpoint(done, len(order)):
                yield Step(width, done, 1.0, weights.copy())


def select_features(search: LineSearch, features: int, lists: int, wanted: int, window: float) -> list[int]:
    """Rank by the gain of a feature alone, less its mean correlation with those before it."""
    steps, gains = np.array([search.best_step(feature, window) for feature in range(features)]).reshape(-1, 2).T
    pool = np.argsort(-gains.round(6), kind="stable")[: min(_POOL * wanted, np.count_nonzero(gains))]
    if not len(pool):
        return []
    fixed = _unit_rows([search.fixed(feature, steps[feature]) for feature in pool], lists)
    by_list = fixed.T.tocsr()
    merits = _GAIN_WEIGHT * gains[pool] / gains.max()
    correlations = np.zeros(len(pool))
    chosen: list[int] = []
    for _ in range(min(wanted, len(pool))):
        penalties = (1 - _GAIN_WEIGHT) * correlations / max(len(chosen), 1)
        best = int((merits - penalties).round(9).argmax())
        chosen.append(int(pool[best]))
        merits[best] = -np.inf
        correlations += (fixed[[best]] @ by_list).toarray()[0]
    return chosen


def _unit_rows(members: list[Ints], width: int) -> csr_array:
    """Two features correlate by the cosine between the sets of lists that they fix."""
    sizes = np.array([len(row) for row in members])
    return csr_array(
        (1 / np.sqrt(np.repeat(sizes, sizes)), np.concatenate(members), offsets_of(sizes)), (len(sizes), width)
    )
