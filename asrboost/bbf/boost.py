"""Choose binary features by Discrete AdaBoost with weighted resampling (section II-B), or at random."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.threads import ThreadPool
from asrboost.bbf import _pairs
from asrboost.features.patches import Spectra
from asrboost.stumps.isa import choose_isa

MAX_SUBSET = 60_000
_GUIDES = 256
"""Samples from which the spread of each difference is guessed."""


@dataclass(frozen=True)
class Stump:
    """A threshold on the difference of two bins, with the number of frames that it gets wrong."""

    first: int
    second: int
    threshold: int
    positive_above: bool
    errors: int


@dataclass(frozen=True)
class SelectionOptions:
    """How many binary features to select, and how."""

    features: int
    """For each phone."""
    subset: float
    """The fraction of the frames that a round draws."""
    random: bool
    seed: int


def draw_patches(labels: Mapping[str, Ints], spectra: Spectra, count: int, seed: int) -> tuple[Ints, Ints]:
    """Return the patches and classes of ``count`` frames. They come from all over the corpus."""
    offsets = offsets_of([len(row) for row in labels.values()])
    chosen = np.sort(np.random.default_rng(seed).choice(offsets[-1], min(count, offsets[-1]), replace=False))
    if not len(chosen):
        raise InputError("no frame has both a phone and filter banks. Give the segments of this data.")
    by_utterance = np.split(chosen, np.searchsorted(chosen, offsets[1:-1]))
    patches = []
    classes = []
    for key, corpus_frames, start in zip(labels, by_utterance, offsets, strict=False):
        if len(corpus_frames):
            frames = corpus_frames - start
            patches.append(spectra.patches(key, len(labels[key]))[frames])
            classes.append(labels[key][frames])
    return np.vstack(patches), np.concatenate(classes)


def select_features(
    patches: Ints, labels: Ints, phones: list[int], options: SelectionOptions, pool: ThreadPool
) -> Ints:
    """Return the tests of each phone in turn. A phone's do not depend on which others are selected with it."""
    found: dict[int, Ints] = {}
    subset = min(max(round(options.subset * len(labels)), 2), MAX_SUBSET)

    def select(phone: int) -> None:
        generator = np.random.default_rng([options.seed, phone])
        if options.random:
            found[phone] = random_pairs(patches, options.features, generator)
        else:
            found[phone] = boost_phone(patches, labels == phone, options.features, subset, generator)

    pool.map(select, phones)
    return np.vstack([np.zeros((0, 3), np.int32), *(found[phone] for phone in phones)])


def boost_phone(patches: Ints, own: Bools, features: int, subset: int, generator: np.random.Generator) -> Ints:
    """Boost the frames marked ``own`` against the rest, and return (features, 3), as ``Selection.tests``."""
    weights = np.ones(len(own))
    tests = []
    for _ in range(features):
        weights /= weights.sum()
        stump = best_stump(patches, own, generator.choice(len(own), subset, p=weights))
        error = max(stump.errors, 0.5) / subset
        above = patches[:, stump.first] - patches[:, stump.second] >= stump.threshold
        correct = (above == stump.positive_above) == own
        weights[correct] *= min(error / (1 - error), 1)
        tests.append((stump.first, stump.second, stump.threshold))
    return np.array(tests, np.int32)


def best_stump(patches: Ints, own: Bools, rows: Ints) -> Stump:
    """Return the stump with the fewest errors on ``rows``, among all pairs of bins and all thresholds."""
    guides = patches[rows[:_GUIDES]].astype(np.float32)
    means = guides.mean(axis=0)
    guides -= means
    covariance = guides.T @ guides / np.float32(len(guides))
    positives = rows[own[rows]].astype(np.int64)
    negatives = rows[~own[rows]].astype(np.int64)
    first, second, _ = _pairs.search(choose_isa(), patches, positives, negatives, means, covariance)
    differences = patches[rows, first].astype(int) - patches[rows, second]
    values, places = np.unique(differences, return_inverse=True)
    # A threshold's edge is the number of frames that it gets right, less the number that it gets wrong.
    below = np.append([0], np.bincount(places, np.where(own[rows], 1, -1)).cumsum())
    edges = below[-1] - 2 * below[:-1]
    # A threshold under all the values tells nothing, so it comes last among equals.
    best = (int(np.roll(np.abs(edges), -1).argmax()) + 1) % len(edges)
    threshold = (values[max(best - 1, 0)] + values[best] + 1) // 2
    errors = int(len(rows) - abs(edges[best])) // 2
    return Stump(first, second, int(threshold), edges[best] >= 0, errors)


def random_pairs(patches: Ints, features: int, generator: np.random.Generator) -> Ints:
    """Draw uniform pairs of bins, each with the median of its differences as threshold (section III-B)."""
    first = generator.integers(patches.shape[1], size=features)
    second = (first + generator.integers(1, patches.shape[1], size=features)) % patches.shape[1]
    medians = np.ceil(np.median(patches[:, first] - patches[:, second], axis=0))
    return np.column_stack([first, second, medians]).astype(np.int32)
