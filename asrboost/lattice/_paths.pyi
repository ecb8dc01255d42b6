from asrboost.base.arrays import Floats, Ints
from asrboost.kaldi.lattice import Lattice

class Paths:
    """A path costs its graph cost, plus ``scale`` times its acoustic cost, plus ``penalty`` for each word."""

    def __init__(self, lattice: Lattice) -> None: ...
    def best_words(self, scale: float, penalty: float) -> tuple[int, ...]:
        """Return the words of the best path, or none if the lattice has no path."""

    def n_best(self, count: int, scale: float, penalty: float) -> tuple[list[list[int]], Floats, Ints, Ints]:
        """Find the best paths with distinct words.

        Returns their words, their (paths, 2) graph and acoustic costs, their transition-ids end to
        end, and how many of those each path has.
        """

    def tree(self, count: int, scale: float, penalty: float) -> tuple[list[list[int]], Ints, Ints]:
        """Find the same paths. Returns their words, each one's last step, and each step's parent and arc.

        Step 0 is the root, and a parent comes before its children.
        """
