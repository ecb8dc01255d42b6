"""Expected errors over N-best lists, and the weights that minimise them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from asrboost.base.arrays import Array, Bools, Floats, Ints, offsets_of

_SHRINKAGE = 0.1
"""The share by which the columns' correlations are ignored, so that a near copy gets no huge weight."""


@dataclass(frozen=True)
class FlatLists:
    """Hypotheses of many utterances, end to end."""

    sizes: Ints
    errors: Floats
    base: Floats
    """The first pass's score, which tuning starts from and is pulled toward."""
    columns: Floats
    """(hypotheses, columns): what the weights multiply."""

    def select(self, utterances: Bools) -> "FlatLists":
        rows = self._each(utterances)
        return FlatLists(self.sizes[utterances], self.errors[rows], self.base[rows], self.columns[rows])

    def posteriors(self, scores: Floats) -> Floats:
        odds = np.exp(scores - self._each(np.maximum.reduceat(scores, self._starts)))
        return odds / self._each(self._sums(odds))

    def risks(self, scores: Floats) -> Floats:
        """Return each utterance's expected errors."""
        return self._sums(self.posteriors(scores) * self.errors)

    def winners_errors(self, scores: Floats) -> Floats:
        """Return the errors of each utterance's best hypothesis, the first among equals."""
        best = scores == self._each(np.maximum.reduceat(scores, self._starts))
        return self.errors[np.minimum.reduceat(np.where(best, np.arange(len(best)), len(best)), self._starts)]

    def calibration(self) -> float:
        """Return the scale at which the base score best predicts the hypotheses with the fewest errors."""
        fewest = self.errors == self._each(np.minimum.reduceat(self.errors, self._starts))
        spread = float(np.abs(self.base - self._each(np.maximum.reduceat(self.base, self._starts))).mean()) or 1.0

        def loss(log_scale: float) -> float:
            return -np.log(self._sums(self.posteriors(self.base * np.exp(log_scale) / spread) * fewest) + 1e-6).sum()

        return float(np.exp(minimize_scalar(loss, bounds=(-1, 5), method="bounded").x) / spread)

    def fit(self, pull: float) -> Floats:
        """Minimise the expected errors plus ``pull`` / 2 times the variance that the weights add to the scores.

        Measured so, the pull does not depend on a column's units, nor on an offset within a list.
        """
        likely = self.posteriors(self.base / 2)[:, None]
        centred = self.columns - self._each(self.columns[self._starts])  # Exactly 0 where a list is constant.
        centred -= self._each(self._sums(likely * centred))
        covariance = (likely * centred).T @ centred / len(self.sizes)
        spread = np.sqrt(np.diag(covariance))
        inverse = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
        correlation = (1 - _SHRINKAGE) * covariance * np.outer(inverse, inverse) + _SHRINKAGE * np.eye(len(spread))
        whiten = inverse[:, None] * np.linalg.inv(np.linalg.cholesky(correlation)).T
        white = centred @ whiten

        def loss(weights: Floats) -> tuple[float, Floats]:
            posteriors = self.posteriors(self.base + white @ weights)
            risks = self._sums(posteriors * self.errors)
            gradient = (posteriors * (self.errors - self._each(risks))) @ white
            return risks.sum() + pull / 2 * weights @ weights, gradient + pull * weights

        return whiten @ minimize(loss, np.zeros(len(spread)), jac=True, method="L-BFGS-B", options={"ftol": 1e-6}).x

    @cached_property
    def _starts(self) -> Ints:
        return offsets_of(self.sizes)[:-1]

    def _sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._starts)

    def _each(self, values: Array) -> Array:
        return np.repeat(values, self.sizes, axis=0)
