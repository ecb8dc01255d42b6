"""Take a stream in pieces that are large enough for array operations, and small enough for memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def batches(items: Iterable[T], size: Callable[[T], int], least: int) -> Iterator[list[T]]:
    """Yield runs of items whose sizes sum to ``least`` or more, and then what is left."""
    batch: list[T] = []
    total = 0
    for item in items:
        batch.append(item)
        total += size(item)
        if total >= least:
            yield batch
            batch = []
            total = 0
    if batch:
        yield batch
