"""The local scores of the KL-HMM (section III-D), and the distributions that minimise them."""

import numpy as np

from asrboost.base.arrays import Floats

DIVERGENCES = ("symmetric", "forward", "reverse")


def moments(logs: Floats) -> Floats:
    """Return rows of 1, Σ z log z, z and log z. Each divergence is linear in them."""
    posteriors = np.exp(logs)
    return np.column_stack([np.ones(len(logs), logs.dtype), (posteriors * logs).sum(axis=1), posteriors, logs])


def coefficients(states: Floats, divergence: str) -> Floats:
    """Return what ``moments`` are multiplied by, to give minus KL(y‖z), KL(z‖y), or their sum."""
    forward = divergence != "reverse"
    reverse = divergence != "forward"
    logs = np.log(states)
    constants = -(states * logs).sum(axis=1) * forward
    return np.column_stack([constants, np.full(len(states), -1.0 * reverse), logs * reverse, states * forward])


def centroids(sums: Floats, divergence: str) -> Floats:
    """Return the distribution nearest to each state's frames, from the sums of their moments."""
    arithmetic, log_geometric = np.split(sums[:, 2:] / sums[:, :1], 2, axis=1)
    if divergence == "symmetric":
        found = _symmetric_centroids(arithmetic, log_geometric)
    elif divergence == "forward":
        found = np.exp(log_geometric)
    else:
        found = arithmetic
    return found / found.sum(axis=1, keepdims=True)


def _symmetric_centroids(arithmetic: Floats, log_geometric: Floats) -> Floats:
    """Return y = a / W₀((a/g) e^(1+λ)), bisecting for the λ that makes y sum to 1. W₀(exp(x)) is Wright's ω(x)."""
    from scipy.special import wrightomega  # It is slow to import, and only training needs it.

    ratios = np.log(arithmetic) - log_geometric + 1
    low = np.full((len(arithmetic), 1), -40.0)
    high = np.ones((len(arithmetic), 1))
    for _ in range(20):
        middle = (low + high) / 2
        found = arithmetic / wrightomega(ratios + middle).real
        too_large = found.sum(axis=1, keepdims=True) > 1
        low = np.where(too_large, middle, low)
        high = np.where(too_large, high, middle)
    return found
