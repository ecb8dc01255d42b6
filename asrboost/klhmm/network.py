"""Single-layer and multilayer perceptrons with softmax outputs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Network:
    """A perceptron's layer sizes and parameters."""

    sizes: tuple[int, ...]
    """The inputs, any hidden layers of rectified units, and the outputs."""
    values: Floats
    """float32: each layer's matrix and then its biases, end to end."""

    @staticmethod
    def random(sizes: tuple[int, ...], generator: np.random.Generator) -> "Network":
        """Return a network with random hidden layers, and zeros in its output layer."""
        network = Network(sizes, np.zeros(count_values(sizes), np.float32))
        for matrix, _ in network.layers()[:-1]:
            matrix[:] = generator.normal(0, len(matrix) ** -0.5, matrix.shape)
        return network

    def layers(self) -> list[tuple[Floats, Floats]]:
        """Return each layer's matrix and biases, as views of the values."""
        found = []
        start = 0
        for inputs, outputs in pairwise(self.sizes):
            end = start + (inputs + 1) * outputs
            block = self.values[start:end].reshape(inputs + 1, outputs)
            start = end
            found.append((block[:-1], block[-1]))
        return found

    def log_posteriors(self, inputs: Floats) -> Floats:
        """Return (frames, outputs), without dropout."""
        return self._forward(inputs, 0, None)[-1]

    def gradient(
        self, inputs: Floats, labels: Ints, dropout: float, generator: np.random.Generator, into: "Network"
    ) -> None:
        """Set ``into`` to the gradient of the summed cross-entropy."""
        *activities, logs = self._forward(inputs, dropout, generator)
        slopes = np.exp(np.maximum(logs, -30))  # Smaller ones would be slow denormal numbers.
        slopes[np.arange(len(labels)), labels] -= 1
        layers = list(zip(self.layers(), into.layers(), activities, strict=True))
        for (matrix, _), (matrix_gradient, bias_gradient), below in reversed(layers):
            np.matmul(below.T, slopes, out=matrix_gradient)
            slopes.sum(axis=0, out=bias_gradient)
            if below is not activities[0]:
                slopes = (slopes * np.float32(1 / (1 - dropout))) @ matrix.T
                slopes *= below > 0

    def _forward(self, inputs: Floats, dropout: float, generator: np.random.Generator | None) -> list[Floats]:
        activities = [inputs]
        for matrix, biases in self.layers():
            if len(activities) > 1:
                last = np.maximum(activities[-1], 0, out=activities[-1])
                if dropout and generator:
                    last *= generator.integers(256, size=last.shape, dtype=np.uint8) >= round(256 * dropout)
                    last *= np.float32(1 / (1 - dropout))
            activities.append(activities[-1] @ matrix)
            activities[-1] += biases
        logs = activities[-1]
        logs -= logs.max(axis=1, keepdims=True)
        logs -= np.log(np.exp(np.maximum(logs, -30)).sum(axis=1, keepdims=True))
        return activities


def count_values(sizes: tuple[int, ...]) -> int:
    """Return the number of weights and biases in a network with these layer sizes."""
    return sum((inputs + 1) * outputs for inputs, outputs in pairwise(sizes))
