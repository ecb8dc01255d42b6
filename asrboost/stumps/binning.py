"""Turn each feature into a byte, once, so that a round costs additions and no comparisons."""

import mmap
import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.threads import ThreadPool, share
from asrboost.stumps import _core
from asrboost.stumps.isa import choose_isa
from asrboost.stumps.layout import Layout

TILE = 4
MAX_BINS = 256
_ALL = slice(None)
Blocks = Iterable[tuple[int, Floats]]
"""Runs of samples in any order: the number of the first, and float32 (samples, features)."""


@dataclass(frozen=True)
class Binned:
    """A training set's features as bin numbers, in memory or mapped from a file."""

    thresholds: Floats
    """float32, (features, bins). Bin b holds the values up to threshold b; the last is infinite."""
    tiles: Ints
    """uint8, (tiles, sorted samples, 4): feature f is ``tiles[f // 4, :, f % 4]``."""
    mapping: mmap.mmap | None = None
    pieces: int = 1
    """A pass over mapped tiles is cut into so many, and ``release`` follows each."""

    def release(self) -> None:
        """Give the mapped pages back to the system."""
        if self.mapping:
            self.mapping.madvise(mmap.MADV_DONTNEED)


def choose_thresholds(features: Floats, bins: int, pool: ThreadPool, rows: Bools | slice = _ALL) -> Floats:
    """Cut float32 (samples, features) at its quantiles, or between values where there are few."""
    thresholds = np.full((features.shape[1], bins), np.inf, np.float32)

    def cut(first: int) -> None:
        group = np.ascontiguousarray(features[rows, first : first + 16])  # A cache line of each sample, read once.
        for row, values in zip(thresholds[first:], group.T, strict=False):
            cuts = find_thresholds(values, bins)
            row[: len(cuts)] = cuts

    pool.map(cut, range(0, len(thresholds), 16))
    most_cuts = int(np.isfinite(thresholds).sum(axis=1).max())
    return np.ascontiguousarray(thresholds[:, : most_cuts + 1])


def bin_in_memory(blocks: Blocks, thresholds: Floats, layout: Layout, pool: ThreadPool) -> Binned:
    """Bin the features, and sort the samples as ``layout`` says."""
    tiles = np.zeros((_num_tiles(thresholds), layout.contexts.shape[1], TILE), np.uint8)
    for start, rows in blocks:
        tiles[:, start : start + len(rows)] = _assign(rows, thresholds, pool)
    for tile in tiles.view(np.uint32):
        tile[:] = layout.arrange(tile)
    return Binned(thresholds, tiles)


def bin_on_disk(
    blocks: Blocks, thresholds: Floats, layout: Layout, pool: ThreadPool, folder: Path, window: int
) -> Binned:
    """Keep about ``window`` bytes in memory. The file has no name, so that it goes when the process does."""
    count = layout.contexts.shape[1]
    num_tiles = _num_tiles(thresholds)
    with tempfile.TemporaryFile(dir=folder) as file:
        for start, rows in blocks:
            for index, part in enumerate(_assign(rows, thresholds, pool)):
                file.seek(TILE * (index * count + start))
                file.write(part.data)
        for index in range(num_tiles if layout.order is not None else 0):
            file.seek(TILE * index * count)
            tile = layout.arrange(np.frombuffer(file.read(TILE * count), np.uint32))
            file.seek(-TILE * count, os.SEEK_CUR)
            file.write(tile.data)
        file.flush()
        mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    tiles = np.frombuffer(mapping, np.uint8).reshape(num_tiles, count, TILE)
    return Binned(thresholds, tiles, mapping, -(-tiles.nbytes // window))


def _num_tiles(thresholds: Floats) -> int:
    return -(-len(thresholds) // TILE)


def _assign(rows: Floats, thresholds: Floats, pool: ThreadPool) -> Ints:
    tiles = np.zeros((_num_tiles(thresholds), len(rows), TILE), np.uint8)
    pool.run(
        lambda worker: _core.assign_bins(choose_isa(), rows, thresholds, *share(len(tiles), worker, pool.size), tiles)
    )
    return tiles


def find_thresholds(values: Floats, bins: int) -> Floats:
    """Return fewer than ``bins`` thresholds, each half way between two neighbouring values."""
    ordered = np.sort(values)
    steps = np.flatnonzero(ordered[1:] != ordered[:-1]) + 1
    if len(steps) >= bins:
        # A quantile inside a run of equal values moves to the run's nearer end.
        wanted = np.arange(1, bins) * len(ordered) / bins
        after = np.searchsorted(steps, wanted).clip(1, len(steps) - 1)
        earlier_is_nearer = wanted - steps[after - 1] < steps[after] - wanted
        steps = np.unique(steps[after - earlier_is_nearer])
    below = ordered[steps - 1]
    above = ordered[steps]
    middle = (below / 2 + above / 2).astype(np.float32)
    return np.where((below <= middle) & (middle < above), middle, below)
