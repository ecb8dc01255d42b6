"""Plain boosting by the sparse search of sparse.h. Each thread boosts one class at a time."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Floats, Ints, aligned_zeros, round_up
from asrboost.base.threads import ThreadPool, share
from asrboost.stumps import _sparse
from asrboost.stumps.binning import TILE, Binned
from asrboost.stumps.history import History
from asrboost.stumps.isa import choose_isa

_ROW_BYTES = 32
_WORD = 64
_FINE = 64
_WORKER_BYTES = 20
"""What a thread takes for each sample: its three forms of the weight, and room to make the first weights."""
log = logging.getLogger(__name__)


def sparse_bytes(samples: int, features: int, threads: int) -> int:
    """Return the memory that the sparse search takes beside the tiles."""
    return samples * (round_up(features, _ROW_BYTES) + 4 + _WORKER_BYTES * threads)


@dataclass(frozen=True)
class SparseData:
    """The arrays that all threads read, as ``_sparse.Booster`` takes them."""

    rows: Ints
    columns: Ints
    cuts: Ints
    dither: Floats
    bins: int

    @staticmethod
    def taken_from(binned: Binned, pool: ThreadPool) -> "SparseData":
        """Rearrange the bins. The columns take the place of the tiles, which are lost."""
        tiles = binned.tiles
        count = tiles.shape[1]
        features, bins = binned.thresholds.shape
        rows = aligned_zeros((count, round_up(features, _ROW_BYTES)), np.uint8)
        pool.run(lambda worker: _sparse.transpose_tiles(tiles, *share(count, worker, pool.size), rows))
        columns = tiles.reshape(len(tiles), TILE, count)
        pool.map(lambda tile: np.copyto(columns[tile], tiles[tile].T.copy()), range(len(tiles)))
        cuts = np.isfinite(binned.thresholds).sum(axis=1, dtype=np.int32)
        dither = _FINE * np.random.default_rng(0).random(round_up(count, _WORD), np.float32)
        return SparseData(rows, columns.reshape(-1, count), cuts, dither, bins)


def boost_sparsely(
    data: SparseData,
    first_weights: Callable[[int], Floats],
    learning_rate: float,
    history: History,
    pool: ThreadPool,
    progress: Callable[[float], object],
) -> Floats:
    """Complete ``history``, and return the voting weights, (classes, rounds). ``first_weights`` takes a class.

    The calling thread alone reports the progress, each time that the classes have had one more round on average.
    """
    chosen = history.chosen
    classes, rounds = chosen.questions.shape
    alphas = np.zeros((classes, rounds))
    rounds_at_a_time = -(-classes // pool.size)
    rounds_run = np.zeros(classes, np.int64)
    reported = 0
    left = iter(range(classes))
    stopped = threading.Event()

    def report() -> None:
        nonlocal reported
        history.save_if_due()
        while reported < rounds_run.sum() // classes:
            reported += 1
            progress(reported / rounds)

    def work(worker: int) -> None:
        booster = _sparse.Booster(
            choose_isa(), data.rows, data.columns, data.cuts, data.dither, data.bins, learning_rate
        )
        for index in left:
            booster.begin(first_weights(index))
            known = history.done[index]
            stumps = (chosen.features[index, :, 0], chosen.bins[index, :, 0], chosen.edges[index, :, 0])
            for first in range(0, rounds, rounds_at_a_time):
                if stopped.is_set():
                    return
                end = min(first + rounds_at_a_time, rounds)
                booster.run(first, end, known, *stumps, alphas[index])
                history.done[index] = max(end, known)
                rounds_run[index] = end
                if worker == 0:
                    report()

    started = time.perf_counter()
    try:
        pool.run(work)
    finally:
        stopped.set()
    report()
    log.info("a round took %.3g s", (time.perf_counter() - started) / rounds)
    return alphas
