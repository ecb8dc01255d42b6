"""The averaged perceptron: Figure 1 and Eq. (1)."""

from collections.abc import Iterator, Sequence

import numpy as np

from asrboost.base.arrays import offsets_of
from asrboost.rerank._passes import Rows, perceptron_pass
from asrboost.rerank.sample import Sample, Step


def perceptron(sample: Sample, *, epochs: int, learning_rate: Sequence[float], margin: float) -> Iterator[Step]:
    """Yield the averaged weights after each epoch, for each learning rate.

    With a ``margin``, the best hypothesis must win by that much for each further error of its competitor.
    """
    rows = Rows(sample.rows)
    offsets = offsets_of(sample.lists.sizes)
    base = sample.lists.base + margin * sample.excess
    count = len(sample.lists.sizes)
    for rate in learning_rate:
        weights, late = np.zeros((2, sample.rows.shape[1]))
        for epoch in range(epochs):
            perceptron_pass(rows, offsets, base, rate, epoch * count, weights, late)
            # Eq. (1): an update is missing from the mean for as long as it had not been made.
            yield Step(rate, epoch + 1, 1.0, weights - late / ((epoch + 1) * count))
