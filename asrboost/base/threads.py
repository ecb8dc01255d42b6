"""Threads for compiled loops that release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from types import TracebackType

from asrboost.base.limits import usable_cpus


def share(count: int, part: int, parts: int) -> tuple[int, int]:
    """Return the start and end of the ``part``-th (from 0) of ``parts`` even shares of ``count`` items."""
    return count * part // parts, count * (part + 1) // parts


class ThreadPool:
    """A fixed number of workers, of which the calling thread is the first."""

    def __init__(self, size: int | None) -> None:
        self.size = size or usable_cpus()
        self._pool = ThreadPoolExecutor(max(self.size - 1, 1))

    def run(self, work: Callable[[int], object]) -> None:
        """Call ``work(worker)`` once for each worker, and wait for all."""
        others = [self._pool.submit(work, worker) for worker in range(1, self.size)]
        work(0)
        for other in others:
            other.result()

    def map(self, work: Callable[[int], object], items: Iterable[int]) -> None:
        """Call ``work(item)`` for each item, on whichever worker is free."""
        left = iter(list(items))

        def drain(_: int) -> None:
            for item in left:
                work(item)

        try:
            self.run(drain)
        finally:
            deque(left, maxlen=0)  # After a failure, the other workers find nothing more to do.

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._pool.shutdown()
