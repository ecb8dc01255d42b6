"""Train a perceptron on a stream of frames, until its frame accuracy on dev stops rising."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.batches import batches
from asrboost.base.errors import InputError
from asrboost.base.threads import ThreadPool, share
from asrboost.klhmm._adam import adam_step
from asrboost.klhmm.estimator import Estimator
from asrboost.klhmm.inputs import Block, InputReader, Inputs
from asrboost.klhmm.network import Network

_BATCH = 512
_BANK = 8 * _BATCH
"""Rows of noise, which are drawn once and used again and again."""
_SLOWING, _STALLED = 1.0, 0.1
"""Gains in points of accuracy. After the first epoch under one the rate halves each epoch; the other ends training."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Labelled:
    reader: InputReader
    labels: dict[str, Ints]
    buffer: int
    """Frames that are in memory at a time."""

    def blocks(self, generator: np.random.Generator) -> Iterator[tuple[Block, Ints]]:
        keys = list(self.labels)
        if sum(map(len, self.labels.values())) <= self.buffer:
            yield self._whole
            return
        shuffled = [keys[index] for index in generator.permutation(len(keys))]
        yield from map(self._read, batches(shuffled, lambda key: len(self.labels[key]), self.buffer))

    @cached_property
    def _whole(self) -> tuple[Block, Ints]:
        return self._read(list(self.labels))

    def _read(self, keys: list[str]) -> tuple[Block, Ints]:
        blocks = [self.reader.read(key, len(self.labels[key])) for key in keys]
        return Block.join(blocks), np.concatenate([self.labels[key] for key in keys])


def hold_out(frames: Labelled, parts: int) -> tuple[Labelled, Labelled]:
    """Set aside one in ``parts`` of the speakers, or of the utterances where the speakers are fewer."""
    groups = {key: frames.reader.data.speaker(key) for key in frames.labels}
    groups = groups if len(set(groups.values())) >= parts else {key: key for key in groups}
    if len(groups) < 2:
        raise InputError("one utterance is too few to train on and to stop on. Give more.")
    held = set(sorted(set(groups.values()))[::parts])
    train, dev = (
        {key: row for key, row in frames.labels.items() if (groups[key] in held) == side} for side in (False, True)
    )
    return replace(frames, labels=train), replace(frames, labels=dev)


@dataclass(frozen=True)
class Schedule:
    epochs: int
    learning_rate: float
    dropout: float
    noise: float
    seed: int


class Adam:
    """A batch is always cut in two, so the result does not depend on the threads."""

    def __init__(self, network: Network, inputs: Inputs, schedule: Schedule, pool: ThreadPool) -> None:
        self._state = np.zeros((6, -(-len(network.values) // 4) * 4), np.float32)
        self._state[:2, : len(network.values)] = network.values
        self._network, self.average, _, _, *self._halves = (
            replace(network, values=row[: len(network.values)]) for row in self._state
        )
        self._generators = [np.random.default_rng([schedule.seed, half]) for half in range(2)]
        self._noise = _draw_noise(inputs, schedule) if schedule.noise else None
        self._dropout, self._pool, self._steps = schedule.dropout, pool, 0

    def step(self, block: Block, labels: Ints, frames: Ints, rate: float) -> None:
        self._steps += 1
        self._pool.map(partial(self._differentiate, block, labels, frames), range(2))
        rate *= (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        pace, quads = max(10 / (self._steps + 9), 0.005), self._state.shape[1] // 4
        self._pool.map(lambda half: adam_step(self._state, *share(quads, half, 2), rate, pace), range(2))

    def _differentiate(self, block: Block, labels: Ints, frames: Ints, half: int) -> None:
        rows = frames[half::2]
        noise = None if self._noise is None else self._noise[self._generators[half].integers(_BANK // 2) :][: len(rows)]
        self._network.gradient(
            block.rows(rows, noise), labels[rows], self._dropout, self._generators[half], self._halves[half]
        )


def _draw_noise(inputs: Inputs, schedule: Schedule) -> Floats:
    """Half of its variance is an offset of the whole window, as another speaker or channel would give."""
    draws = np.random.default_rng([schedule.seed, 2]).normal(
        size=(_BANK, 1 + len(inputs.offsets), inputs.moments.shape[1])
    )
    return ((draws[:, 1:] + draws[:, :1]) * schedule.noise / 2**0.5).astype(np.float32)


def learn(
    start: Estimator, train: Labelled, dev: Labelled, schedule: Schedule, pool: ThreadPool
) -> tuple[Estimator, list[float]]:
    """Return the estimator from the best epoch, and each epoch's phone accuracy. Its weights are a running average."""
    adam, generator = Adam(start.network, start.inputs, schedule, pool), np.random.default_rng(schedule.seed)
    kept, best, rate, slowing = start, -1.0, schedule.learning_rate, False
    accuracies = []
    for epoch in range(1, schedule.epochs + 1):
        for block, labels in train.blocks(generator):
            frames = generator.permutation(max(len(labels), 2)) % len(labels)
            # A tiny set still gets enough steps to learn from.
            for batch in np.array_split(frames, max(len(frames) // _BATCH, min(len(frames) // 32, 100), 1)):
                adam.step(block, labels, batch, rate)
        trained = replace(start, network=replace(adam.average, values=adam.average.values.copy()))
        accuracy = phone_accuracy(trained, dev)
        log.info("epoch %d at the rate %g: %.2f%% of the dev frames have the right phone", epoch, rate, accuracy)
        accuracies.append(accuracy)
        gain = accuracy - best
        if gain > 0:
            kept, best = trained, accuracy
        if slowing and gain < _STALLED:
            break
        slowing = slowing or gain < _SLOWING
        rate /= 2 if slowing else 1
    return kept, accuracies


def phone_accuracy(estimator: Estimator, frames: Labelled) -> float:
    right = total = 0
    phones = len(estimator.classes.names)
    for block, labels in frames.blocks(np.random.default_rng(0)):
        posteriors = np.exp(estimator.log_posteriors(block)).reshape(len(labels), phones, -1)
        right += int((posteriors.sum(axis=2).argmax(axis=1) == labels // posteriors.shape[2]).sum())
        total += len(labels)
    return 100 * right / total
