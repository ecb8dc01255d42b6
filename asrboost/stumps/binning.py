"""Turn each feature into a byte, once, so that a round costs additions and no comparisons."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.threads import Team, share
from asrboost.stumps import _core

TILE = 4
MAX_BINS = 256


@dataclass(frozen=True)
class Binned:
    thresholds: Floats
    """float32, (features, bins). Bin b holds the values up to threshold b; the last is infinite."""
    tiles: Ints
    """uint8, (tiles, samples, 4): feature f is ``tiles[f // 4, :, f % 4]``."""


def bin_features(features: Floats, bins: int, team: Team) -> Binned:
    """Bin float32 (samples, features) at its quantiles, or by value where there are few values."""
    count, dimension = features.shape
    thresholds = np.full((dimension, bins), np.inf, np.float32)
    tiles = np.zeros((-(-dimension // TILE), count, TILE), np.uint8)

    def work(worker: int) -> None:
        first, end = share(len(tiles), worker, team.size)
        for feature in range(first * TILE, min(end * TILE, dimension)):
            cuts = find_thresholds(features[:, feature], bins)
            thresholds[feature, : len(cuts)] = cuts
        _core.assign_bins(features, thresholds, first, end, tiles)

    team.run(work)
    used = int(np.isfinite(thresholds).sum(axis=1).max()) + 1
    return Binned(np.ascontiguousarray(thresholds[:, :used]), tiles)


def find_thresholds(values: Floats, bins: int) -> Floats:
    """Return fewer than ``bins`` thresholds, each half way between two neighbouring values."""
    ordered = np.sort(values)
    steps = np.flatnonzero(ordered[1:] != ordered[:-1]) + 1
    if len(steps) >= bins:
        # A quantile inside a run of equal values moves to the run's nearer end.
        wanted = np.arange(1, bins) * len(ordered) / bins
        after = np.searchsorted(steps, wanted).clip(1, len(steps) - 1)
        steps = np.unique(steps[after - (wanted - steps[after - 1] < steps[after] - wanted)])
    below, above = ordered[steps - 1], ordered[steps]
    middle = (below / 2 + above / 2).astype(np.float32)
    return np.where((below <= middle) & (middle < above), middle, below)
