"""Log-likelihoods of frames under Gaussian mixtures."""

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range
from asrboost.base.errors import InputError
from asrboost.hmm._mixtures import add_mixtures, subtract_best
from asrboost.kaldi.gmm import Gmms

_BLOCK = 128


def moments(frames: Floats) -> Floats:
    """Return float32 rows of 1, the frame and its squares. A Gaussian's log density is linear in them."""
    return np.hstack([np.ones((len(frames), 1), np.float32), frames, frames**2], dtype=np.float32)


def coefficients_of(gmms: Gmms, rows: slice) -> Floats:
    """Return what the ``moments`` are multiplied by for the weighted log densities of some Gaussians."""
    constants = np.maximum(gmms.constants[rows], -1e30)[:, None]  # A weight of 0 makes it infinite.
    return np.hstack([constants, gmms.scaled_means[rows], -0.5 * gmms.precisions[rows]], dtype=np.float32)


class Likelihoods:
    """Scores frames under Gaussian mixtures, by a matrix product with their ``moments``."""

    def __init__(self, gmms: Gmms) -> None:
        self.gmms = gmms
        self.coefficients = coefficients_of(gmms, slice(None))

    def score(self, frames: Floats, pdfs: Ints | None = None) -> Floats:
        """Return float32 (frames, pdfs), for all pdfs or for those given."""
        if frames.shape[1] != self.gmms.precisions.shape[1]:
            raise InputError(
                f"the features reach the model with {frames.shape[1]} dimensions, where "
                f"{self.gmms.precisions.shape[1]} belong. Compute them as in training."
            )
        coefficients = self.coefficients
        offsets = self.gmms.offsets
        if pdfs is not None:
            sizes = np.diff(offsets)[pdfs]
            coefficients = coefficients[ragged_range(offsets[pdfs], sizes)]
            offsets = offsets_of(sizes)
        rows = moments(frames)
        scores = np.empty((len(frames), len(offsets) - 1), np.float32)
        for start in range(0, len(frames), _BLOCK):
            block = slice(start, start + _BLOCK)
            scores[block] = _log_sums(coefficients @ rows[block].T, offsets).T
        return scores


def _log_sums(terms: Floats, offsets: Ints) -> Floats:
    """Return (mixtures, frames) from the log densities of (Gaussians, frames), which are overwritten."""
    bests, sums = np.zeros((2, len(offsets) - 1, terms.shape[1]), np.float32)
    subtract_best(terms, offsets, bests)
    add_mixtures(np.exp(terms, out=terms), offsets, sums)
    return bests + np.log(sums, out=sums)
