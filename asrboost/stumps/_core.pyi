from asrboost.base.arrays import Array, Floats, Ints

def supports(isa: str) -> bool: ...
def search(
    isa: str,
    tiles: Ints,
    weights: Ints,
    starts: Ints,
    parts: Ints,
    part_offsets: Ints,
    first_tile: int,
    end_tile: int,
    num_features: int,
    histograms: Ints,
    sums: Ints,
    leaders: Ints,
) -> None:
    """Find the best stump for each class, on each side of each question about one context column.

    tiles: uint8 (tiles, samples, 4), and weights: int32 (samples, lanes), both sorted by context.
    starts: int64 (contexts + 1,), where each context's samples begin. None is empty.
    parts, part_offsets: for each question, and last for all samples, the rows whose sum it is.
        Rows count the contexts first and the questions after them.
    histograms: int32 (contexts, 4 × tiles at a time, bins, lanes), scratch.
    sums: int32 (questions + 2, bins, lanes), scratch.
    leaders: int32 (questions, 2, 4, 48), the result: signed edge, its size, feature and bin.
    """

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
    ranks: Ints,
    start: int,
    end: int,
    totals: Ints,
) -> None:
    """Multiply the weights of samples ``start:end`` by ``factors[0]`` where right, else by ``factors[1]``.

    contexts: int32 (columns, samples), and columns: int32 (classes,), the one that each class asks about.
    outside: uint8 (classes, contexts), 1 where the answer is no.
    stumps: int32 (classes, 2, 3): feature, bin, and -1 if the vote above the bin is against the class.
    weights: float32 (samples, lanes), signed by label.
    rounded: int32 (columns, samples, lanes), set to the weights in the order ``ranks`` of each column.
    totals: uint32 (lanes,), set to the sum of the sizes of the rounded weights.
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

def assign_bins(samples: Floats, thresholds: Floats, first_tile: int, end_tile: int, tiles: Ints) -> None:
    """Set each value's bin in some of the tiles: the number of its feature's thresholds below it."""
