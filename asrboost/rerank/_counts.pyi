from collections.abc import Iterable

from asrboost.base.arrays import Floats, Ints

class Counter:
    """Numbers the features as they occur. Each sentence is put between the tokens ``start`` and ``end``."""

    def __init__(self, order: int, binary: bool, start: str, end: str) -> None: ...
    def add_list(self, sentences: Iterable[Iterable[str]], best: int) -> None:
        """Add a row for each sentence, less that of the sentence ``best`` unless that is negative."""

    def take_rows(self) -> tuple[Ints, Ints, Floats]:
        """Return the rows since the last call: their sizes, and their entries' features and values."""

    def lists_with(self) -> Ints:
        """Return, for each feature so far, the number of lists that have it."""

    def features(self, numbers: Iterable[int]) -> list[tuple[str, int]]:
        """Return these features' n-grams, each with k for "at least k times", or 0 for the count itself."""
