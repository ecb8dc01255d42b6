"""Estimate linear transforms of features: LDA, MLLT (Gales, 1999) and a speaker's fMLLR (Gales, 1998)."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range, sum_rows
from asrboost.hmm.likelihoods import Likelihoods, moments
from asrboost.kaldi.gmm import Gmms

_SWEEPS = 10
"""The times that each row of a transform is solved for, with the others held."""
_BLOCK = 4096
_RIDGE = 1e-6


@dataclass(frozen=True)
class Occupancy:
    """Frames with the pdfs that they may belong to. A frame may stand here several times, with several pdfs."""

    frames: Ints
    pdfs: Ints
    weights: Floats


def gaussian_posteriors(model: Likelihoods, frames: Floats, pdfs: Ints) -> tuple[Ints, Floats, Ints]:
    """Return, end to end, the Gaussians of each frame's pdf and their posteriors, and where each frame's begin."""
    sizes = np.diff(model.gmms.offsets)[pdfs]
    gaussians = ragged_range(model.gmms.offsets[pdfs], sizes)
    offsets = offsets_of(sizes)
    terms = np.einsum("ij,ij->i", model.coefficients[gaussians], np.repeat(moments(frames), sizes, axis=0))
    odds = np.exp(terms - np.repeat(np.maximum.reduceat(terms, offsets[:-1]), sizes))
    return gaussians, odds / np.repeat(np.add.reduceat(odds, offsets[:-1]), sizes), offsets


class LdaStats:
    """The scatter of spliced frames within and between classes."""

    def __init__(self, classes: int, dimension: int) -> None:
        self._sums = np.zeros((classes, 1 + dimension))
        self._products = np.zeros((dimension, dimension))

    def add(self, frames: Floats, classes: Ints) -> None:
        np.add.at(self._sums, classes, np.column_stack([np.ones(len(frames)), frames]))
        self._products += frames.T @ frames

    def estimate(self, dimension: int) -> Floats:
        """Return the most discriminant directions as rows, scaled so that the variance within a class is 1."""
        counts = np.maximum(self._sums[:, :1], 1e-9)
        total = counts.sum()
        sums = self._sums[:, 1:]
        mean = sums.sum(axis=0) / total
        of_means = (sums / counts).T @ sums / total
        within = self._products / total - of_means
        within += _RIDGE * max(np.trace(within) / len(within), 1) * np.eye(len(within))
        whiten = np.linalg.inv(np.linalg.cholesky(within))
        _, directions = np.linalg.eigh(whiten @ (of_means - np.outer(mean, mean)) @ whiten.T)
        return directions[:, ::-1][:, :dimension].T @ whiten


def estimate_mllt(model: Likelihoods, frames: Floats, pdfs: Ints, weights: Floats) -> Floats:
    """Return the square matrix after which diagonal covariances fit best. Each frame counts for its best Gaussian."""
    gmms = model.gmms
    dimension = frames.shape[1]
    scatter = np.tile(np.eye(dimension), (dimension, 1, 1))  # One frame's worth keeps it invertible.
    for start in range(0, len(frames), _BLOCK):
        block = slice(start, start + _BLOCK)
        gaussians, posteriors, offsets = gaussian_posteriors(model, frames[block], pdfs[block])
        owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        best = gaussians[np.lexsort((-posteriors, owners))[offsets[:-1]]]
        residuals = frames[block] - gmms.scaled_means[best] / gmms.precisions[best]
        scatter += _weighted_products(residuals, weights[block, None] * gmms.precisions[best])
    return _solve_rows(np.eye(dimension), scatter, np.zeros((dimension, dimension)), weights.sum() + 1)


@dataclass
class FmllrStats:
    """One speaker's statistics. With ξ a frame and a 1 after it, each sum is over frames and Gaussians."""

    count: float
    linear: Floats
    """(dimension, dimension + 1): for each dimension, Σ γ μ / σ² ξ."""
    quadratic: Floats
    """(dimension, dimension + 1, dimension + 1): for each dimension, Σ γ / σ² ξ ξᵀ."""

    @staticmethod
    def prior(gmms: Gmms, frames: float) -> "FmllrStats":
        """Return the statistics of so many frames drawn from the model itself, which the identity fits best.

        They keep the transform of a speaker with little speech near the identity.
        """
        weights = (frames / gmms.num_pdfs * gmms.weights)[:, None].astype(np.float64)
        variances = 1 / gmms.precisions.astype(np.float64)
        means = np.column_stack([gmms.scaled_means * variances, np.ones(len(weights))])
        quadratic = _weighted_products(means, weights * gmms.precisions)
        diagonal = np.arange(variances.shape[1])
        quadratic[:, diagonal, diagonal] += (weights * gmms.precisions).T @ variances
        return FmllrStats(float(weights.sum()), (weights * gmms.scaled_means).T @ means, quadratic)

    def copy(self) -> "FmllrStats":
        return FmllrStats(self.count, self.linear.copy(), self.quadratic.copy())

    def plus(self, other: "FmllrStats", weight: float = 1.0) -> "FmllrStats":
        """Return the sum with some other statistics, times their weight."""
        linear = self.linear + weight * other.linear
        return FmllrStats(self.count + weight * other.count, linear, self.quadratic + weight * other.quadratic)

    def add(self, gmms: Gmms, judge: Likelihoods, heard: Floats, frames: Floats, occupancy: Occupancy) -> None:
        """Add unadapted ``frames``. The Gaussians' posteriors are those of ``heard`` under ``judge``.

        ``judge`` has the same Gaussians as ``gmms``, or their unadapted twins.
        """
        for start in range(0, len(occupancy.frames), _BLOCK):
            block = slice(start, start + _BLOCK)
            times = occupancy.frames[block]
            gaussians, posteriors, offsets = gaussian_posteriors(judge, heard[times], occupancy.pdfs[block])
            posteriors = (posteriors * np.repeat(occupancy.weights[block], np.diff(offsets)))[:, None]
            extended = np.column_stack([frames[times], np.ones(len(times))])
            self.linear += sum_rows(posteriors * gmms.scaled_means[gaussians], offsets).T @ extended
            self.quadratic += _weighted_products(extended, sum_rows(posteriors * gmms.precisions[gaussians], offsets))
            self.count += float(posteriors.sum())

    def estimate(self, start: Floats | None = None) -> Floats:
        """Return the (dimension, dimension + 1) affine transform of greatest likelihood, as float32."""
        start = np.eye(*self.linear.shape) if start is None else start
        return _solve_rows(start, self.quadratic, self.linear, self.count).astype(np.float32)


def _weighted_products(rows: Floats, weights: Floats) -> Floats:
    """Return for each column of ``weights`` the weighted sum of the rows' outer products."""
    return np.array([(rows * column[:, None]).T @ rows for column in weights.T], np.float64)


def _solve_rows(start: Floats, quadratic: Floats, linear: Floats, count: float) -> Floats:
    """Maximise count × log |det A| + Σ (wᵢ·kᵢ − wᵢ Gᵢ wᵢ / 2) row by row. A is the square part of the rows w."""
    matrix = start.astype(np.float64)
    size = len(matrix)
    inverses = np.linalg.inv(quadratic)
    offsets = np.einsum("ijk,ik->ij", inverses, linear)
    for _ in range(_SWEEPS):
        inverse = np.linalg.inv(matrix[:, :size])
        for row in range(size):
            cofactors = inverse[:, row].copy()
            direction = inverses[row, :, :size] @ cofactors
            square = cofactors @ direction[:size]
            cross = cofactors @ offsets[row, :size]
            # The step solves square × step² + cross × step = count. The root with the sign of cross is the likelier.
            step = (np.copysign(np.sqrt(cross**2 + 4 * square * count), cross) - cross) / (2 * square)
            solved = step * direction + offsets[row]
            change = (solved - matrix[row])[:size] @ inverse
            inverse -= np.outer(cofactors, change / (1 + change[row]))  # Sherman and Morrison's update.
            matrix[row] = solved
    return matrix
