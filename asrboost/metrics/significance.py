"""How sure a difference between two systems is (Bisani and Ney, ICASSP 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.metrics.wer import Counts

_FEWEST = 6
"""Five utterances all fall on one side once in 16 times by chance, so no 95% interval can rest on them."""
_MANY = 30
_REPLICATIONS = 10_000


@dataclass(frozen=True)
class Comparison:
    """The outcome of a paired bootstrap of a system against a baseline."""

    low: float
    high: float
    """The 95% interval of the gain, in points of error rate."""
    probability: float
    """The fraction of resamplings in which the system makes fewer errors than the baseline."""


def paired_bootstrap(
    system: Sequence[Counts], baseline: Sequence[Counts], replications: int, seed: int
) -> Comparison | None:
    """Resample the utterances, the same for both systems. Return None if there are too few of them."""
    if len(system) < _FEWEST:
        return None
    rows = np.array([(old.errors - new.errors, new.tokens) for new, old in zip(system, baseline, strict=True)])
    # Utterances with equal counts are interchangeable, so the cost follows the kinds, not the utterances.
    kinds, sizes = np.unique(rows, axis=0, return_counts=True)
    draws = np.random.default_rng(seed).multinomial(len(rows), sizes / len(rows), replications)
    gains, tokens = (draws @ kinds).T
    tail = _tail(len(rows))
    low, high = np.quantile(100 * gains / np.maximum(tokens, 1), [tail, 1 - tail])
    # Even if every utterance gains, two systems that are alike would do so by chance once in 2ⁿ times.
    probability = min(float(np.mean(gains > 0)), 1 - 0.5 ** len(rows))
    return Comparison(float(low), float(high), probability)


def relative_gain(errors: Ints, baseline_errors: Ints) -> Comparison | None:
    """Compare two systems by each utterance's errors. The interval is in per cent of the baseline's errors."""
    system = [Counts(int(old), int(new)) for new, old in zip(errors, baseline_errors, strict=True)]
    return paired_bootstrap(system, [Counts(int(old), int(old)) for old in baseline_errors], _REPLICATIONS, 0)


def _tail(count: int) -> float:
    """Plain percentiles are too narrow for a small sample, so they are widened by Student's t (Hesterberg, 2015)."""
    if count >= _MANY:
        return 0.025
    from scipy.special import ndtr, stdtrit

    return float(ndtr(np.sqrt(count / (count - 1)) * stdtrit(count - 1, 0.025)))
