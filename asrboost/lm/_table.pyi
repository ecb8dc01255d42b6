from collections.abc import Sequence

from asrboost.base.arrays import Floats, Ints

class NgramTable:
    """A back-off model as a trie. Its nodes are numbered as they were added, after node 0, the empty history."""

    level_starts: list[int]
    """The first node of each order."""
    order: int
    start: int
    """The state in which a sentence begins."""
    words: list[str]

    def begin_order(self) -> None:
        """Take n-grams of one more word from now on."""

    def has_unigram(self, word: str) -> bool: ...
    def add(self, ngram: list[str], log_prob: float, backoff: float) -> bool:
        """Add an n-gram with its log10 weights. Return False, and add nothing, if its history is no n-gram."""

    def add_lines(self, block: bytes, offset: int) -> tuple[int, int]:
        """Add ARPA lines up to the first that is in any way unusual. Return its offset, and how many were added."""

    def columns(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Return each node's history, word, log10 probability and back-off weight."""

    def score(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """Return (sentences, 2): the natural log probability, and how many of the words the model lacks.

        Where the model has no <unk>, a word that it lacks costs only the backing off.
        """

    def follow(self, state: int, word: str) -> tuple[int, float, float, bool]:
        """Return the next state, two natural log probabilities of the word, and whether the model lacks it.

        A state keeps only the words that the model can use. The second probability includes the back-off weights that
        any next word would pay for the words dropped.
        """
