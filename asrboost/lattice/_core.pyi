"""Unless a function says otherwise, its lattice is sorted: it starts at 0, and its arcs lead upward, to no dead end."""

from collections.abc import Callable, Sequence

from asrboost.base.arrays import Array, Floats, Ints
from asrboost.kaldi.lattice import Lattice

class WordCutter:
    def __init__(
        self,
        phone_of: list[int],
        ends_phone: list[int],
        loop_of: list[int],
        is_pause: list[int],
        ends_word: list[int],
        pronunciations: dict[int, list[list[int]]],
    ) -> None:
        """The first three are by transition-id, and the next two by phone."""

    def align(
        self, lattice: Lattice, by_pronunciation: bool, acoustic_scale: float, budget: int
    ) -> dict[str, Array] | None:
        """Align any acyclic lattice by word. Return the arrays of ``WordAligner``, or None if the budget runs out."""

def costs_through(lattice: Lattice, costs: Floats) -> Floats:
    """Return the cost of the best path through each arc of any acyclic lattice. It is infinite for a dead end."""

def split_states(
    lattice: Lattice, last_phones: Ints, next_history: Callable[[int, int], int], max_arcs: int
) -> tuple[Ints, Ints] | None:
    """Copy each state once for each pair of a left phone and a history that reaches it.

    An arc whose last phone is -1 has none. ``next_history`` takes a history's number, 0 at the start, and a word.
    Returns (new arcs, 4): the source, the old arc, the number of the target among its old state's copies, and the left
    phone. Then each old state's first copy. Returns None if there would be more than ``max_arcs``.
    """

def number_rows(rows: Ints) -> tuple[Ints, Ints]:
    """Number the distinct rows as they first appear. Return each row's number, and the first row with each number."""

def retime_states(
    lattice: Lattice, costs: Floats, times: Ints, offsets: Ints, chains: Ints, scores: Floats, slack: int
) -> Ints:
    """Return each state's new time. Arc a passes through the scores' columns ``chains[offsets[a]:offsets[a+1]]``."""

def align_chains(offsets: Ints, chains: Ints, starts: Ints, ends: Ints, scores: Floats) -> Ints:
    """Align each chain of columns between its start and its end. Return the first frame of each entry of ``chains``."""

class MbrDecoder:
    def __init__(self, lattice: Lattice, costs: Floats) -> None:
        """``costs`` are the arcs' minus log probabilities."""

    def decode(self, sentence: Sequence[int]) -> Ints:
        """Return the arcs of the path with the fewest expected errors, searching from this sentence."""

    def posteriors(self, sentence: Sequence[int]) -> Floats:
        """Return the posterior of each word of any sentence."""
