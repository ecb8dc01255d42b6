from asrboost.base.arrays import Array, Floats, Ints
from asrboost.stumps.layout import Column

TOTAL: float
"""What each class's weights sum to."""

def supports(isa: str) -> bool: ...
def search(
    isa: str,
    tiles: Ints,
    rounded: Ints,
    shorts: Ints,
    scales: Ints,
    column: Column,
    chosen: Ints,
    histograms: Ints,
    sums: Ints,
    leaders: Ints,
    sizes: Ints,
) -> None:
    """Find the best stump for each class, on each side of each question about one context column.

    tiles: uint8 (tiles, samples, 4). The weights are ``shorts`` and ``scales``, or if those are empty, ``rounded``.
    chosen: int32, the tiles to search, in ascending order.
    histograms: int32 (contexts, 4 × tiles at a time, bins, lanes), scratch.
    sums: int32 (questions + 2, bins, lanes), scratch.
    leaders: int32 (questions, 2, 4, 48), which it improves on: signed edge, its size, feature and bin.
    sizes: int32 (features, lanes), set to the size of each feature's best edge inside the last question.
    """

def shorten(isa: str, weights: Floats, column: Column, first: int, end: int, shorts: Ints, scales: Ints) -> None:
    """For some batches, set shorts: int16 (samples, lanes filled up to 16s), and scales: int32 (batches, lanes)."""

def recount(isa: str, tiles: Ints, weights: Floats, pairs: Ints, start: int, end: int, histograms: Ints) -> None:
    """Add some samples' weights to histograms: int32 (pairs, bins). A pair is int64: a lane and a feature."""

def step_sizes(
    edges: Ints, totals: Ints, least_error: int, learning_rate: float, alphas: Floats, factors: Floats
) -> None:
    """From each class's int64 edge and total weight, set its alpha, and its factors: float32 (2, classes)."""

def reweight(
    isa: str,
    tiles: Ints,
    contexts: Ints,
    columns: Ints,
    outside: Array,
    stumps: Ints,
    factors: Floats,
    weights: Floats,
    rounded: Ints,
    start: int,
    end: int,
    totals: Ints,
) -> None:
    """Multiply the weights of samples ``start:end`` by ``factors[0]`` where right, else by ``factors[1]``.

    contexts: int32 (columns, samples), and columns: int32 (classes,), the one that each class asks about.
    outside: uint8 (classes, contexts), 1 where the answer is no.
    stumps: int32 (classes, 2, 3): feature, bin, and -1 if the vote above the bin is against the class.
    weights: float32 (samples, lanes), signed by label.
    rounded: int32 (samples, lanes), set to the weights unless it is empty.
    totals: uint32 (lanes,), which gains the sizes of the rounded weights.
    """

def vote(
    isa: str,
    samples: Floats,
    answers: Array,
    questions: Ints,
    features: Ints,
    thresholds: Floats,
    votes: Floats,
    sums: Floats,
) -> None:
    """Set sums: float32 (samples, classes). answers is uint8 (samples, questions); see BoostModel."""

def assign_bins(isa: str, samples: Floats, thresholds: Floats, first_tile: int, end_tile: int, tiles: Ints) -> None:
    """Set each value's bin in some of the tiles: the number of its feature's thresholds below it."""
