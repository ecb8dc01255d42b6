"""Boosting on the exponential ranking loss of Eq. (2), as Collins and Koo (2005) make it fast."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import logsumexp

from asrboost.base.arrays import Floats
from asrboost.rerank.sample import Sample, Step, is_checkpoint

_BASE_BOUNDS = (1e-3, 10.0)
_TABLE_BOUNDS = (-10.0, 10.0)
"""Where a score orders every pair, the loss falls for ever as its weight grows."""


def rankboost(sample: Sample, *, rounds: int, smoothing: Sequence[float]) -> Iterator[Step]:
    """Yield the weights at checkpoints, for each ``smoothing``.

    The n-grams are binary. A pair is the best hypothesis and a worse one, weighted by their gap in errors.
    """
    worse = np.flatnonzero(sample.excess > 0)
    scores = -np.column_stack([sample.lists.base, sample.lists.columns])[worse]
    fixed = fit_scores(scores, sample.excess[worse])
    logs = np.log(sample.excess[worse]) - scores @ fixed
    pairs = -sample.ngrams[worse].astype(np.float64)
    for epsilon in smoothing:
        for done, weights in enumerate(boost(pairs, np.exp(logs - logsumexp(logs)), epsilon, rounds), 1):
            if is_checkpoint(done, rounds):
                yield Step(epsilon, done, float(fixed[0]), np.concatenate([fixed[1:], weights]))


def fit_scores(scores: Floats, importance: Floats) -> Floats:
    """Minimise the loss in the weights of the real-valued scores, which then stay fixed."""

    def log_loss(weights: Floats) -> tuple[float, Floats]:
        logs = np.log(importance) - scores @ weights
        total = logsumexp(logs)
        return total, -np.exp(logs - total) @ scores

    bounds = [_BASE_BOUNDS, *[_TABLE_BOUNDS] * (scores.shape[1] - 1)]
    start = np.eye(scores.shape[1])[0] * _BASE_BOUNDS[0]
    return minimize(log_loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12}).x


def boost(pairs: csr_array, losses: Floats, epsilon: float, rounds: int) -> Iterator[Floats]:
    """Yield the weights after each round. ``pairs`` is 1 where only the best has a feature, -1 for the other."""
    size = pairs.shape[1]
    index = pairs.tocsc()
    weights = np.zeros(size)
    # The columns of W⁺, and then those of W⁻.
    sides = csr_array(
        (np.abs(pairs.data), pairs.indices + size * (pairs.data < 0), pairs.indptr), (len(losses), 2 * size)
    )
    total = exact_at = 0.0
    for _ in range(rounds):
        if total <= exact_at / 2:  # Running sums lose precision as they shrink.
            losses = losses / losses.sum()
            sums = losses @ sides
            total = exact_at = 1.0
        if size:
            roots = np.sqrt(np.maximum(sums, 0))
            feature = int(np.abs(roots[:size] - roots[size:]).argmax())
            plus, minus = roots[feature::size] ** 2
            step = np.log((plus + epsilon * total) / (minus + epsilon * total)) / 2
            weights[feature] += step
            span = slice(*index.indptr[feature : feature + 2])
            touched = index.indices[span]
            changes = losses[touched] * np.expm1(-step * index.data[span])
            losses[touched] += changes
            sums += changes @ sides[touched]
            total += changes.sum()
        yield weights
