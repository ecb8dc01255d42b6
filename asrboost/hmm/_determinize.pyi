from asrboost.base.arrays import Floats, Ints

class Determinizer:
    def __init__(self, first: Ints, targets: Ints, labels: Ints, words: Ints, costs: Floats, scale: float) -> None:
        """Take a lattice whose arcs all go to higher states, or to -1 for a final cost, and have one label each."""

    def run(self, start: int, beam: float, max_arcs: int) -> tuple[Ints, Floats, Ints, Ints]:
        """Return arcs from state 0: (source, target, word), their two costs, their lengths, and their labels.

        Some states may lead nowhere.
        """
