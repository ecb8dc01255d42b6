"""Take a stream in pieces that are large enough for array operations, and small enough for memory."""

import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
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


def evenly_spaced(items: Sequence[T], limit: int | None) -> list[T]:
    """Return at most ``limit`` of the items, in their order."""
    if not limit or len(items) <= limit:
        return list(items)
    return [items[index * len(items) // limit] for index in range(limit)]


def even_sample(keys: Collection[str], limit: int | None) -> set[str]:
    """Return at most ``limit`` keys, which are spread evenly over their sorted order, and so over the speakers."""
    if not limit or len(keys) <= limit:
        return set(keys)
    logging.getLogger(__name__).info("taking a sample of %d of the %d utterances", limit, len(keys))
    return set(evenly_spaced(sorted(keys), limit))
