"""From the margins of segments to the scores of hypotheses."""

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import END, PHONE, START, Segmentation

_FLOOR = 1e-6
SHARPNESS = 10
"""Margins lie within 1 of 0. Times this, their softmax is about as sure as the classifier is right."""


def pool_scores(
    method: str, margins: Floats, paths: Segmentation, classes: PhoneClasses, counts: Ints, *, summed: bool = False
) -> Floats:
    """Return (hypotheses, columns). ``margins`` is (segments, classes), and ``counts`` the training counts.

    'paper' gives one column, Eq. (12). 'pooled' adds, over the phones of speech: the own phone's margin
    averaged, summed, and summed by duration; its log posterior summed, and summed by duration; and the
    phones, their frames, the silences, and the phones' summed log priors. For the tokens of a lattice the two
    means stay ``summed``, since only sums add up along a path.
    """
    labels = classes.classify(paths.segments[:, PHONE])
    rows = np.arange(len(labels))
    margins = margins.astype(np.float64)
    own = margins[rows, labels]
    frames = paths.segments[:, END] - paths.segments[:, START]
    speech = labels != SILENCE
    # Eq. (11): adding 1 keeps the normalised score positive.
    shifted = np.maximum(margins + 1, _FLOOR)
    paper = np.log(shifted[rows, labels] / shifted[:, 1:].sum(axis=1))
    posterior = SHARPNESS * own - np.log(np.exp(SHARPNESS * margins).sum(axis=1))
    prior = np.log((counts + 1) / (counts + 1).sum())[labels]
    terms = [paper, own, own * frames, posterior, posterior * frames, np.ones(len(rows)), frames, prior]
    sums = paths.sums(np.column_stack(terms) * speech[:, None])
    paper_sum, margin_sum, timed_margin_sum, posterior_sum, timed_posterior_sum, phones, frame_sum, prior_sum = sums.T
    # Eq. (12). A hypothesis with no phone of speech scores as a guess would.
    mean = np.where(phones > 0, paper_sum / np.maximum(phones, 1), -np.log(len(counts) - 1))
    mean_margin = margin_sum / np.maximum(phones, 1)
    if summed:
        mean = paper_sum
        mean_margin = margin_sum
    if method == "paper":
        return mean[:, None]
    silences = np.diff(paths.offsets) - phones
    margin_columns = [mean_margin, margin_sum, timed_margin_sum]
    posterior_columns = [posterior_sum, timed_posterior_sum]
    return np.column_stack([mean, *margin_columns, *posterior_columns, phones, frame_sum, silences, prior_sum])
