"""Expected errors over N-best lists, and the weights that minimise them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.groups import Groups

_SHRINKAGE = 0.1
"""The fraction by which the columns' correlations are ignored, so that a near copy gets no huge weight."""


@dataclass(frozen=True)
class FlatLists:
    """Hypotheses of many utterances, end to end."""

    sizes: Ints
    errors: Floats
    base: Floats
    """The first pass's score, which tuning starts from and is regularised toward."""
    columns: Floats
    """(hypotheses, columns): what the weights multiply."""

    def select(self, utterances: Bools) -> "FlatLists":
        """Keep the lists of the utterances that the mask marks."""
        rows = self._lists.spread(utterances)
        return FlatLists(self.sizes[utterances], self.errors[rows], self.base[rows], self.columns[rows])

    def posteriors(self, scores: Floats) -> Floats:
        """Return the softmax of the scores within each list."""
        return self._lists.softmax(scores)

    def risks(self, scores: Floats) -> Floats:
        """Return each utterance's expected errors."""
        return self._lists.sums(self.posteriors(scores) * self.errors)

    def winners_errors(self, scores: Floats) -> Floats:
        """Return the errors of each utterance's best hypothesis, the first among equals."""
        return self.errors[self._lists.winners(scores)]

    def calibration(self) -> float:
        """Return the scale at which the base score best predicts the hypotheses with the fewest errors."""
        from scipy.optimize import minimize_scalar

        fewest = self.errors == self._lists.spread(np.minimum.reduceat(self.errors, self._lists.starts))
        best = self._lists.spread(np.maximum.reduceat(self.base, self._lists.starts))
        spread = float(np.abs(self.base - best).mean()) or 1.0

        def loss(log_scale: float) -> float:
            posteriors = self.posteriors(self.base * np.exp(log_scale) / spread)
            return -np.log(self._lists.sums(posteriors * fewest) + 1e-6).sum()

        return float(np.exp(minimize_scalar(loss, bounds=(-1, 5), method="bounded").x) / spread)

    def fit(self, l2_strength: float) -> Floats:
        """Minimise the expected errors plus ``l2_strength`` / 2 times the variance that the weights add to the scores.

        Measured so, the regularisation does not depend on a column's units, nor on an offset within a list.
        """
        from scipy.optimize import minimize

        white, whiten = self._whitened_columns()

        def loss(weights: Floats) -> tuple[float, Floats]:
            posteriors = self.posteriors(self.base + white @ weights)
            risks = self._lists.sums(posteriors * self.errors)
            gradient = (posteriors * (self.errors - self._lists.spread(risks))) @ white
            return risks.sum() + l2_strength / 2 * weights @ weights, gradient + l2_strength * weights

        result = minimize(loss, np.zeros(len(whiten)), jac=True, method="L-BFGS-B", options={"ftol": 1e-6})
        return whiten @ result.x

    def _whitened_columns(self) -> tuple[Floats, Floats]:
        """Return the columns, centred within each list and decorrelated, and the matrix that decorrelates them."""
        likely = self.posteriors(self.base / 2)[:, None]
        firsts = self.columns[self._lists.starts]
        centred = self.columns - self._lists.spread(firsts)  # Exactly 0 where a list is constant.
        centred -= self._lists.spread(self._lists.sums(likely * centred))
        covariance = (likely * centred).T @ centred / len(self.sizes)
        spread = np.sqrt(np.diag(covariance))
        inverse = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
        correlation = (1 - _SHRINKAGE) * covariance * np.outer(inverse, inverse) + _SHRINKAGE * np.eye(len(spread))
        whiten = inverse[:, None] * np.linalg.inv(np.linalg.cholesky(correlation)).T
        return centred @ whiten, whiten

    @cached_property
    def _lists(self) -> Groups:
        return Groups(offsets_of(self.sizes))
