"""Fit a training run into a limit on its memory."""

from dataclasses import dataclass

from asrboost.base.arrays import round_up
from asrboost.base.errors import InputError
from asrboost.base.limits import memory_limit
from asrboost.stumps.binning import TILE
from asrboost.stumps.layout import Layout
from asrboost.stumps.rounds import can_be_short, can_be_sparse
from asrboost.stumps.search import MAX_LANES, search_bytes
from asrboost.stumps.sparse import sparse_bytes

_FIXED = 260 << 20
"""The interpreter, the sample that sets the thresholds, and a block of features."""
_INDEX = 70
"""Bytes for each sample's label, contexts, place and key."""


@dataclass(frozen=True)
class Plan:
    """How many classes train at a time (``lanes``), and how many bytes the run then needs."""

    lanes: int
    window: int | None
    """Bytes of the binned features to hold at a time, if they do not all fit."""
    need: int
    sparse: bool = False
    """Whether there is room for the sparse search, which holds the features twice."""


def default_limit() -> int:
    """Return two thirds of the memory that this process may use, in bytes."""
    return memory_limit()[0] * 2 // 3


def plan_memory(
    limit: int, layout: Layout, shape: tuple[int, ...], classes: int, rounds: int, exact: bool, threads: int
) -> Plan:
    """Choose how many classes train at a time, and whether the features stay on disk.

    ``shape`` is (features, bins). More classes at a time are preferred, since the features are read less often.
    """
    count = layout.contexts.shape[1]
    tiles = count * round_up(shape[0], TILE)
    window = min(tiles, 3 * TILE * count * threads + (32 << 20))
    need = _FIXED + count * _INDEX + tiles + sparse_bytes(count, shape[0], threads)
    if can_be_sparse(layout, rounds) and need <= limit:
        return Plan(MAX_LANES, None, need, sparse=True)
    short = can_be_short(layout, shape[1], exact)
    for lanes in (48, 32, 16):
        need = _FIXED + count * _INDEX + search_bytes(layout, min(lanes, classes), shape[1], short, threads)
        if need + tiles <= limit:
            return Plan(lanes, None, need + tiles)
        if need + window <= limit:
            return Plan(lanes, max((limit - need) // 3, 1), limit)
    raise InputError(f"{count:,} samples need at least {(need + window >> 20) + 1}M. Raise --max-memory, or use fewer.")
