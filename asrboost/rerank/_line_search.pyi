from scipy.sparse import csc_array

from asrboost.base.arrays import Floats, Ints

class LineSearch:
    def __init__(self, index: csc_array, offsets: Ints, errors: Floats, scores: Floats) -> None:
        """``index`` is (hypotheses, features), with sorted indices. ``offsets`` bound the lists."""

    def best_step(self, feature: int, window: float) -> tuple[float, float]:
        """Return the least change of a weight that minimises the errors, averaged over ±window, and its gain."""

    def fixed(self, feature: int, step: float) -> Ints:
        """Return the lists whose winner would have fewer errors after this change."""

    def move(self, feature: int, step: float) -> None: ...
