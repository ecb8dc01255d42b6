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
    first: int
    second: int
    threshold: int
    positive_above: bool
    errors: int


@dataclass(frozen=True)
class Search:
    features: int
    """For each phone."""
    subset: float
    """The share of the frames that a round draws."""
    random: bool
    seed: int


def draw_patches(labels: Mapping[str, Ints], spectra: Spectra, count: int, seed: int) -> tuple[Ints, Ints]:
    """Return the patches and classes of ``count`` frames. They come from all over the corpus."""
    offsets = offsets_of([len(row) for row in labels.values()])
    chosen = np.sort(np.random.default_rng(seed).choice(offsets[-1], min(count, offsets[-1]), replace=False))
    if not len(chosen):
        raise InputError("no frame has both a phone and filter banks. Give the segments of this data.")
    shares = np.split(chosen, np.searchsorted(chosen, offsets[1:-1]))
    picks = [(key, frames - start) for key, frames, start in zip(labels, shares, offsets, strict=False) if len(frames)]
    patches = np.vstack([spectra.patches(key, len(labels[key]))[frames] for key, frames in picks])
    return patches, np.concatenate([labels[key][frames] for key, frames in picks])


def select_features(patches: Ints, labels: Ints, phones: list[int], search: Search, pool: ThreadPool) -> Ints:
    """Return the tests of each phone in turn. A phone's do not depend on which others are selected with it."""
    found: dict[int, Ints] = {}
    subset = min(max(round(search.subset * len(labels)), 2), MAX_SUBSET)

    def select(phone: int) -> None:
        generator = np.random.default_rng([search.seed, phone])
        if search.random:
            found[phone] = random_pairs(patches, search.features, generator)
        else:
            found[phone] = boost_phone(patches, labels == phone, search.features, subset, generator)

    pool.map(select, phones)
    return np.vstack([np.zeros((0, 3), np.int32), *(found[phone] for phone in phones)])


def boost_phone(patches: Ints, own: Bools, features: int, subset: int, generator: np.random.Generator) -> Ints:
    """Return (features, 3), as ``Selection.tests``."""
    weights, tests = np.ones(len(own)), []
    for _ in range(features):
        weights /= weights.sum()
        stump = best_stump(patches, own, generator.choice(len(own), subset, p=weights))
        error = max(stump.errors, 0.5) / subset
        above = patches[:, stump.first] - patches[:, stump.second] >= stump.threshold
        weights[(above == stump.positive_above) == own] *= min(error / (1 - error), 1)
        tests.append((stump.first, stump.second, stump.threshold))
    return np.array(tests, np.int32)


def best_stump(patches: Ints, own: Bools, rows: Ints) -> Stump:
    """Search every pair of bins and every threshold, on some rows."""
    guides = patches[rows[:_GUIDES]].astype(np.float32)
    means = guides.mean(axis=0)
    guides -= means
    parts = rows[own[rows]].astype(np.int64), rows[~own[rows]].astype(np.int64)
    first, second, _ = _pairs.search(choose_isa(), patches, *parts, means, guides.T @ guides / np.float32(len(guides)))
    values, places = np.unique(patches[rows, first].astype(int) - patches[rows, second], return_inverse=True)
    below = np.append(0, np.bincount(places, np.where(own[rows], 1, -1)).cumsum())
    edges = below[-1] - 2 * below[:-1]
    # A threshold under all the values tells nothing, so it comes last among equals.
    best = (int(np.roll(np.abs(edges), -1).argmax()) + 1) % len(edges)
    threshold = (values[max(best - 1, 0)] + values[best] + 1) // 2
    return Stump(first, second, int(threshold), edges[best] >= 0, int(len(rows) - abs(edges[best])) // 2)


def random_pairs(patches: Ints, features: int, generator: np.random.Generator) -> Ints:
    """Section III-B: uniform pairs, each with the median of its differences."""
    first = generator.integers(patches.shape[1], size=features)
    second = (first + generator.integers(1, patches.shape[1], size=features)) % patches.shape[1]
    medians = np.ceil(np.median(patches[:, first] - patches[:, second], axis=0))
    return np.column_stack([first, second, medians]).astype(np.int32)
