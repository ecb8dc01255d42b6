"""Train phone classifiers from a stream of features, within a limit on memory."""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Array
from asrboost.base.threads import ThreadPool, share
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.stumps.binning import Binned, bin_in_memory, bin_on_disk, choose_thresholds
from asrboost.stumps.history import Checkpointed, History
from asrboost.stumps.layout import lay_out
from asrboost.stumps.memory import plan_memory
from asrboost.stumps.model import BoostModel
from asrboost.stumps.questions import useful_questions
from asrboost.stumps.rounds import RoundOptions, classes_to_train, run_rounds
from asrboost.subclass.classifier import PhoneClassifier, neighbour_features
from asrboost.subclass.examples import Examples
from asrboost.subclass.questions import PhoneSets

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    """The options that decide the model. Their repr is part of a checkpoint's digest."""

    kind: str
    rounds: int
    bins: int
    learning_rate: float
    exact: bool
    silence_class: bool
    part: tuple[int, int] | None


@dataclass(frozen=True)
class Resources:
    """None of these changes the model."""

    pool: ThreadPool
    memory: int
    cache_dir: Path
    checkpoint: Path | None
    checkpoint_seconds: float


def train_classifier(
    examples: Examples,
    classes: PhoneClasses,
    sets: PhoneSets,
    settings: Settings,
    resources: Resources,
    progress: Callable[[float], object],
) -> PhoneClassifier:
    """Train a classifier for each phone. Each phone alone is a question, and so is each of ``sets``."""
    kept = (examples.labels != SILENCE) | settings.silence_class
    pool = resources.pool
    labels = examples.labels[kept]
    wrong = examples.wrong[kept]
    neighbours = examples.contexts[kept]
    trained = classes_to_train(labels, wrong)
    counts = np.bincount(labels[~wrong], minlength=len(classes.names))
    if settings.part:  # With more jobs than phones, some train the same one.
        job, num_jobs = settings.part
        first, end = share(len(trained), job - 1, num_jobs)
        trained = trained[first : max(end, first + 1)]
    num_sides = 0 if settings.kind == "adaboost" else 2
    contexts = neighbours[:, :num_sides]
    sets = [[number] for number in range(len(classes.names))] + sets
    asked = useful_questions(contexts, [(side, phones) for side in range(num_sides) for phones in sets])
    layout = lay_out(contexts, asked)
    blocks = examples.blocks(kept)
    if settings.kind == "context":
        thresholds = np.tile(np.array([0.5, np.inf], np.float32), (2 * len(classes.names), 1))
        blocks = ((at, neighbour_features(neighbours[at : at + 8192], classes)) for at in range(0, len(labels), 8192))
    else:
        thresholds = choose_thresholds(examples.sample, settings.bins, pool, kept[examples.sampled])

    shape = (len(labels), len(thresholds))
    memory = resources.memory - examples.held_bytes
    plan = plan_memory(memory, layout, thresholds.shape, len(trained), settings.rounds, settings.exact, pool.size)
    where = f", and a cache in {resources.cache_dir}" if plan.window else ""
    log.info("training on %d segments of %d features needs up to %d MB%s", *shape, plan.need >> 20, where)
    if plan.window:
        binned = bin_on_disk(blocks, thresholds, layout, pool, resources.cache_dir, plan.window)
    else:
        binned = bin_in_memory(blocks, thresholds, layout, pool)
    options = RoundOptions(trained, settings.rounds, settings.learning_rate, settings.exact, plan.sparse, plan.lanes)
    history = History(len(trained), settings.rounds)
    if resources.checkpoint:
        digest = _digest(binned, (settings, asked), labels, wrong, layout.contexts)
        limits = (max(len(asked.questions), 1), *thresholds.shape)
        history = Checkpointed(
            len(trained), settings.rounds, resources.checkpoint, resources.checkpoint_seconds, digest, limits
        )
    stumps = run_rounds(binned, layout, labels, wrong, options, history, pool, progress)
    return PhoneClassifier(settings.kind, classes, counts, BoostModel(trained, len(thresholds), asked, stumps), None)


def _digest(binned: Binned, settings: object, *arrays: Array) -> str:
    digest = hashlib.sha256(repr(settings).encode())
    for array in (*arrays, binned.thresholds, *binned.tiles):
        digest.update(array.data)
        binned.release()
    return digest.hexdigest()
