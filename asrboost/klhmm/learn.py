"""Train a perceptron on a stream of frames, until its frame accuracy on dev stops rising."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.batches import batches
from asrboost.base.progress import timed
from asrboost.base.threads import ThreadPool, share
from asrboost.klhmm._adam import adam_step
from asrboost.klhmm.estimator import Estimator
from asrboost.klhmm.inputs import Block, InputReader, Inputs
from asrboost.klhmm.network import Network
from asrboost.nbest.frame_labels import hold_out_speakers

_BATCH = 512
_BANK = 8 * _BATCH
"""Rows of noise, which are drawn once and used again and again."""
_SLOWING = 1.0
"""Once an epoch gains fewer points of accuracy than this, the learning rate halves after every epoch."""
_STALLED = 0.1
"""After that, a gain of fewer points than this ends training."""
_LAST_RATE = 1 / 8
"""So does an epoch at this fraction of the first rate."""
# A small set is learnt whole in each epoch. A larger one is taken by halves, or in parts of at most 14 hours, since the
# rate should then fall before all of it has been seen many times.
_WHOLE_EPOCH_FRAMES = 600_000
_MOST_EPOCH_FRAMES = 5_000_000
_MOST_DEV_FRAMES = 400_000
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LabelledFrames:
    """The frames of a data folder, with each frame's class by utterance."""

    reader: InputReader
    labels: dict[str, Ints]
    buffer: int
    """Frames that are in memory at a time."""

    def __len__(self) -> int:
        return sum(map(len, self.labels.values()))

    def blocks(self, keys: list[str]) -> Iterator[tuple[Block, Ints, Ints]]:
        """Yield these utterances a buffer at a time: inputs, labels, and which of their frames to take."""
        if len(self) > self.buffer:
            for batch in batches(keys, self._length, self.buffer):
                block, labels = self._read(batch)
                yield block, labels, np.arange(len(labels))
            return
        wanted = set(keys)
        is_wanted = np.repeat([key in wanted for key in self.labels], list(map(self._length, self.labels)))
        yield *self._whole, np.flatnonzero(is_wanted)

    def deal(self, most_frames: int, generator: np.random.Generator) -> Iterator[list[str]]:
        """Shuffle the utterances again and again, and yield each order in equal parts of up to ``most_frames``."""
        keys = list(self.labels)
        parts = min(-(-len(self) // most_frames), len(keys))
        while True:
            order = generator.permutation(len(keys))
            yield from ([keys[index] for index in part] for part in np.array_split(order, parts))

    def _length(self, key: str) -> int:
        return len(self.labels[key])

    @cached_property
    def _whole(self) -> tuple[Block, Ints]:
        return self._read(list(self.labels))

    def _read(self, keys: list[str]) -> tuple[Block, Ints]:
        blocks = [self.reader.read(key, len(self.labels[key])) for key in keys]
        return Block.join(blocks), np.concatenate([self.labels[key] for key in keys])


def hold_out(frames: LabelledFrames, parts: int) -> tuple[LabelledFrames, LabelledFrames]:
    """Set aside one in ``parts`` of the speakers, or of the utterances where the speakers are fewer."""
    train, dev = hold_out_speakers(frames.labels, frames.reader.data, parts)
    return replace(frames, labels=train), replace(frames, labels=dev)


@dataclass(frozen=True)
class Schedule:
    """The options of training. ``noise`` is in standard deviations of the cepstra."""

    epochs: int
    epoch_frames: int | None
    """The most frames in an epoch. By default, it follows the size of the training set."""
    learning_rate: float
    dropout: float
    noise: float
    seed: int


class Adam:
    """The Adam optimiser. A batch is always cut in two, so the result does not depend on the threads."""

    def __init__(self, network: Network, inputs: Inputs, schedule: Schedule, pool: ThreadPool) -> None:
        size = len(network.values)
        padded_size = (size + 3) // 4 * 4
        # The rows are the values, their running average, Adam's two moments, and the gradient of each half batch.
        self._state = np.zeros((6, padded_size), np.float32)
        self._state[:2, :size] = network.values
        views = [replace(network, values=row[:size]) for row in self._state]
        self._network = views[0]
        self.average = views[1]
        self._halves = views[4:]
        self._generators = [np.random.default_rng([schedule.seed, half]) for half in range(2)]
        self._noise = _draw_noise(inputs, schedule) if schedule.noise else None
        self._dropout = schedule.dropout
        self._pool = pool
        self._steps = 0

    def step(self, block: Block, labels: Ints, frames: Ints, rate: float) -> None:
        """Update the network and its running average from one batch of frames."""
        self._steps += 1
        self._pool.map(partial(self._differentiate, block, labels, frames), range(2))
        rate *= (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        pace = max(10 / (self._steps + 9), 0.005)  # How far the running average moves toward the new values.
        quads = self._state.shape[1] // 4
        self._pool.map(lambda half: adam_step(self._state, *share(quads, half, 2), rate, pace), range(2))

    def _differentiate(self, block: Block, labels: Ints, frames: Ints, half: int) -> None:
        rows = frames[half::2]
        generator = self._generators[half]
        noise = None
        if self._noise is not None:
            first = generator.integers(_BANK // 2)
            noise = self._noise[first : first + len(rows)]
        self._network.gradient(block.rows(rows, noise), labels[rows], self._dropout, generator, self._halves[half])


def _draw_noise(inputs: Inputs, schedule: Schedule) -> Floats:
    """Half of its variance is an offset of the whole window, as another speaker or channel would give."""
    draws = np.random.default_rng([schedule.seed, 2]).normal(
        size=(_BANK, 1 + len(inputs.offsets), inputs.moments.shape[1])
    )
    return ((draws[:, 1:] + draws[:, :1]) * schedule.noise / 2**0.5).astype(np.float32)


def learn(
    start: Estimator, train: LabelledFrames, dev: LabelledFrames, schedule: Schedule, pool: ThreadPool
) -> tuple[Estimator, list[float]]:
    """Return the estimator from the best epoch, and each epoch's phone accuracy. Its weights are a running average."""
    adam = Adam(start.network, start.inputs, schedule, pool)
    generator = np.random.default_rng(schedule.seed)
    usual_frames = min(max(len(train) // 2 + 1, _WHOLE_EPOCH_FRAMES), _MOST_EPOCH_FRAMES)
    parts = train.deal(schedule.epoch_frames or usual_frames, generator)
    kept = start
    best = -1.0
    rate = schedule.learning_rate
    slowing = False
    accuracies = []
    for epoch in timed(range(1, schedule.epochs + 1), "epochs, or fewer"):
        for block, labels, taken in train.blocks(next(parts)):
            frames = taken[generator.permutation(max(len(taken), 2)) % len(taken)]
            # A tiny set still gets enough steps to learn from.
            fewest_steps = min(len(frames) // 32, 100)
            steps = max(len(frames) // _BATCH, fewest_steps, 1)
            for batch in np.array_split(frames, steps):
                adam.step(block, labels, batch, rate)
        trained = replace(start, network=replace(adam.average, values=adam.average.values.copy()))
        accuracy = phone_accuracy(trained, dev)
        log.info("epoch %d at the rate %g: %.2f%% of the dev frames have the right phone", epoch, rate, accuracy)
        accuracies.append(accuracy)
        gain = accuracy - best
        if gain > 0:
            kept = trained
            best = accuracy
        if slowing and (gain < _STALLED or rate <= _LAST_RATE * schedule.learning_rate):
            break
        slowing = slowing or gain < _SLOWING
        if slowing:
            rate /= 2
    return kept, accuracies


def phone_accuracy(estimator: Estimator, frames: LabelledFrames) -> float:
    """Return the percentage of frames whose most probable phone is the right one."""
    right = total = 0
    phones = len(estimator.classes.names)
    for block, labels, taken in frames.blocks(next(frames.deal(_MOST_DEV_FRAMES, np.random.default_rng(0)))):
        logs = estimator.log_posteriors(replace(block, bits=block.bits[taken], centres=block.centres[taken]))
        posteriors = np.exp(logs).reshape(len(taken), phones, -1)
        right += int((posteriors.sum(axis=2).argmax(axis=1) == labels[taken] // posteriors.shape[2]).sum())
        total += len(taken)
    return 100 * right / total
