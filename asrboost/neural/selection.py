"""Choose an encoder's layers, their projection, and whether the cepstra stay, by the frame accuracy on dev."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from scipy.linalg import eigh

from asrboost.base.arrays import Floats, Ints
from asrboost.features.frames import Frames
from asrboost.nbest.frame_labels import STATES
from asrboost.neural.features import EncodedSpeech

STEP = 2
"""Every second frame is enough, since an encoder has no more."""
MAX_WIDTH = 2400
"""The most features, of several layers side by side, that are projected."""
_LARGEST = 6e4
"""About the most that float16 holds."""
_SHRINKAGE = 0.02
_PROBE_UNITS = 256
_PROBE_EPOCHS = 3
_PROBE_BATCH = 256
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sample:
    """Labelled frames, less their speakers' means."""

    layers: Floats
    """float16 (frames, layers, width)."""
    cepstra: Floats
    labels: Ints
    """3 × the class of the phone, plus its state."""

    def features(self, layers: Sequence[int]) -> Floats:
        return self.layers[:, layers].reshape(len(self.labels), -1).astype(np.float32)


@dataclass(frozen=True)
class Candidate:
    layers: tuple[int, ...]
    """Places in a ``Sample``'s layers."""
    method: str
    matrix: Floats
    keeps_cepstra: bool = False


def draw_sample(speech: EncodedSpeech, cepstra: Frames, labels: Mapping[str, Ints], width: int, frames: int) -> Sample:
    """Take about so many frames, from utterances spread evenly over the set."""
    total = sum(map(len, labels.values())) // STEP
    keys = sorted(labels)
    count = min(len(keys), -(-len(keys) * frames // max(total, 1)))
    by_speaker: dict[str, list[str]] = {}
    for index in np.linspace(0, len(keys) - 1, count).round().astype(int):
        by_speaker.setdefault(cepstra.data.speaker(keys[index]), []).append(keys[index])
    order = [key for own in by_speaker.values() for key in own]
    wanted = np.concatenate([labels[key][::STEP] for key in order])
    first_pass = np.vstack([cepstra.read(key, len(labels[key]))[::STEP] for key in order])

    def read(key: str) -> Floats:
        """An alignment may be a few frames longer or shorter than its features."""
        return speech.read(key, STEP).take(np.arange(len(labels[key][::STEP])), axis=0, mode="clip")

    encoded = np.empty((len(wanted), len(speech.layers) * width), np.float16)
    done = 0
    for own in by_speaker.values():
        done += _fill_centred(encoded[done:], map(read, own))
    return Sample(encoded.reshape(len(encoded), -1, width), first_pass.astype(np.float32), wanted)


def _fill_centred(rows: Floats, utterances: Iterable[Floats]) -> int:
    """Write utterances into float16 rows, less their common mean. Return the number of rows that they take.

    Only one is held in float32 at a time. Each loses its own mean first, since float16 is coarse far from 0.
    """
    parts = []
    means = []
    done = 0
    for frames in utterances:
        means.append(frames.mean(axis=0))
        parts.append(rows[done : done + len(frames)])
        parts[-1][:] = (frames - means[-1]).clip(-_LARGEST, _LARGEST)
        done += len(frames)
    common = np.average(means, axis=0, weights=list(map(len, parts))).astype(np.float32)
    for part, mean in zip(parts, means, strict=True):
        part[:] = (part + (mean - common)).clip(-_LARGEST, _LARGEST)
    return done


class _Statistics:
    """The covariances of standardised features, within and between the classes."""

    def __init__(self, features: Floats, labels: Ints) -> None:
        self.classes, numbers, counts = np.unique(labels, return_inverse=True, return_counts=True)
        self.priors = counts / counts.sum()
        total = (features.T @ features).astype(float) / len(features)
        self.scales = 1 / np.sqrt(np.maximum(np.diag(total), 1e-12))
        self.total = total * np.outer(self.scales, self.scales)
        self.means = np.array([features[numbers == number].mean(axis=0) for number in range(len(counts))]) * self.scales
        self.between = (self.means.T * self.priors) @ self.means
        self.within = self.total - self.between + _SHRINKAGE * np.eye(len(total))

    def linear_accuracy(self, features: Floats, labels: Ints) -> float:
        """Return the percentage of frames whose phone a linear discriminant gets right."""
        weights = np.linalg.solve(self.within, self.means.T)
        biases = np.log(self.priors) - 0.5 * (self.means.T * weights).sum(axis=0)
        scores = features @ (self.scales[:, None] * weights).astype(np.float32) + biases
        return 100 * float(np.mean(self.classes[scores.argmax(axis=1)] // STATES == labels // STATES))

    def project(self, method: str, dimension: int) -> Floats:
        """Return the matrix of LDA or of PCA. Each of its features has a variance of 1."""
        size = len(self.total)
        if method == "lda":
            kept = [size - min(dimension, len(self.classes) - 1, size), size - 1]
            vectors = eigh(self.between, self.within, subset_by_index=kept)[1]
        else:
            vectors = eigh(self.total, subset_by_index=[size - min(dimension, size), size - 1])[1]
        vectors /= np.sqrt(np.maximum((vectors * (self.total @ vectors)).sum(axis=0), 1e-6))
        return np.ascontiguousarray(self.scales[:, None] * vectors[:, ::-1], np.float32)


def choose_layers(train: Sample, dev: Sample, names: Sequence[int]) -> list[tuple[int, ...]]:
    """Return the best layer alone, and then as many of the best side by side as can be projected."""
    accuracies = []
    for place, name in enumerate(names):
        statistics = _Statistics(train.features([place]), train.labels)
        accuracies.append(statistics.linear_accuracy(dev.features([place]), dev.labels))
        log.info("layer %d: a linear classifier gets %.1f%% of the dev frames right", name, accuracies[-1])
    ranked = np.argsort(-np.array(accuracies), kind="stable").tolist()
    several = ranked[: max(MAX_WIDTH // train.layers.shape[2], 1)]
    return list(dict.fromkeys([(ranked[0],), tuple(sorted(several))]))


def choose_projection(
    train: Sample, dev: Sample, layer_sets: list[tuple[int, ...]], methods: Sequence[str], dimension: int, seed: int
) -> tuple[Candidate, float]:
    """Return the layers and the method with which a small network does best on dev, and its accuracy."""
    tried = []
    for layers in layer_sets:
        statistics = _Statistics(train.features(layers), train.labels)
        for method in methods:
            candidate = Candidate(layers, method, statistics.project(method, dimension))
            tried.append((candidate, network_accuracy(candidate, train, dev, seed)))
    return max(tried, key=lambda pair: pair[1])


def add_cepstra(
    candidate: Candidate, accuracy: float, train: Sample, dev: Sample, seed: int
) -> tuple[Candidate, float]:
    """Keep the cepstra beside the encoder's features, if that is better on dev."""
    beside = replace(candidate, keeps_cepstra=True)
    return max([(candidate, accuracy), (beside, network_accuracy(beside, train, dev, seed))], key=lambda pair: pair[1])


def network_accuracy(candidate: Candidate, train: Sample, dev: Sample, seed: int) -> float:
    """Train a small network, and return the percentage of dev frames whose phone it gets right."""
    inputs = _inputs(candidate, train, train)
    targets = torch.from_numpy(train.labels.astype(np.int64))
    outputs = STATES * (int(train.labels.max()) // STATES + 1)
    torch.manual_seed(seed)
    network = torch.nn.Sequential(
        torch.nn.Linear(inputs.shape[1], _PROBE_UNITS), torch.nn.ReLU(), torch.nn.Linear(_PROBE_UNITS, outputs)
    )
    optimiser = torch.optim.Adam(network.parameters())
    for epoch in range(_PROBE_EPOCHS):
        optimiser.param_groups[0]["lr"] = 0.003 / 3**epoch
        for batch in torch.randperm(len(targets)).split(_PROBE_BATCH):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(network(inputs[batch]), targets[batch]).backward()
            optimiser.step()
    with torch.inference_mode():
        posteriors = network(_inputs(candidate, dev, train)).softmax(dim=1).numpy()
    heard = posteriors.reshape(len(posteriors), -1, STATES).sum(axis=2).argmax(axis=1)
    accuracy = 100 * float(np.mean(heard == dev.labels // STATES))
    beside = " with the cepstra" if candidate.keeps_cepstra else ""
    log.info(
        "%s of %d layers%s: a network gets %.1f%% right", candidate.method, len(candidate.layers), beside, accuracy
    )
    return accuracy


def _inputs(candidate: Candidate, sample: Sample, train: Sample) -> torch.Tensor:
    features = sample.features(candidate.layers) @ candidate.matrix
    if candidate.keeps_cepstra:
        features = np.hstack([features, sample.cepstra / np.maximum(train.cepstra.std(axis=0), 1e-5)])
    return torch.from_numpy(features)
