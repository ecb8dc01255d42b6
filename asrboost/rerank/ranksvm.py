"""The ranking SVM of Eqs. (3) to (5), by coordinate ascent in its dual (Hsieh et al., 2008)."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array, hstack

from asrboost.base.arrays import Floats
from asrboost.rerank._passes import Rows, svm_pass
from asrboost.rerank.sample import Sample, Step

_GAP = 0.005
"""Stop when the objective is proven to be within this fraction of its minimum."""
_MAX_PASSES = 50


def ranksvm(sample: Sample, *, epochs: int, cost: Sequence[float], seed: int) -> Iterator[Step]:
    """Yield the weights after each epoch, for each ``cost`` from the least."""
    pairs = svm_pairs(sample)
    duals = np.zeros(pairs.shape[0])
    generator = np.random.default_rng(seed)
    for value in sorted(cost):  # Each solution is a feasible start for the next.
        for epoch, weights in enumerate(solve(pairs, value, duals, epochs, generator), 1):
            yield Step(value, epoch, float(weights[0]), weights[1:].copy())


def svm_pairs(sample: Sample) -> csr_array:
    """Return the best hypothesis less each worse one, with f₀ in the first column."""
    worse = np.flatnonzero(sample.excess > 0)
    return -hstack([csr_array(sample.lists.base[worse, None]), sample.rows[worse]], "csr", np.float32)


def solve(
    pairs: csr_array, cost: float, duals: Floats, epochs: int, generator: np.random.Generator
) -> Iterator[Floats]:
    """Yield the weights after each epoch, and leave the solution in ``duals``."""
    rows = Rows(pairs)
    norms = np.asarray(pairs.multiply(pairs).sum(axis=1), np.float64).ravel()
    weights = duals @ pairs
    shortfall = 1 - pairs @ weights
    for _ in range(epochs):
        # Most pairs soon rest at a bound, so an epoch spends its work on several passes over the others.
        active = np.flatnonzero(((duals < cost) | (shortfall < 0.1)) & ((duals > 0) | (shortfall > -0.1)))
        for _ in range(min(len(duals) // max(len(active), 1), _MAX_PASSES)):
            svm_pass(rows, generator.permutation(active), norms, cost, duals, weights)
        yield weights
        shortfall = 1 - pairs @ weights
        primal = weights @ weights / 2 + cost * np.maximum(shortfall, 0).sum()
        if primal <= (1 + _GAP) * (duals.sum() - weights @ weights / 2):
            return
