"""How sure a difference between two systems is (Bisani and Ney, ICASSP 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asrboost.metrics.wer import Counts


@dataclass(frozen=True)
class Comparison:
    """The outcome of a paired bootstrap of a system against a baseline."""

    low: float
    high: float
    """The 95% interval of the gain, in points of error rate."""
    probability: float
    """The fraction of resamplings in which the system makes fewer errors than the baseline."""


def paired_bootstrap(system: Sequence[Counts], baseline: Sequence[Counts], replications: int, seed: int) -> Comparison:
    """Resample the utterances, the same for both systems."""
    rows = np.array([(old.errors - new.errors, new.tokens) for new, old in zip(system, baseline, strict=True)])
    # Utterances with equal counts are interchangeable, so the cost follows the kinds, not the utterances.
    kinds, sizes = np.unique(rows, axis=0, return_counts=True)
    draws = np.random.default_rng(seed).multinomial(len(rows), sizes / len(rows), replications)
    gains, tokens = (draws @ kinds).T
    low, high = np.percentile(100 * gains / np.maximum(tokens, 1), [2.5, 97.5])
    return Comparison(float(low), float(high), float(np.mean(gains > 0)))
