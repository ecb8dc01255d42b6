from asrboost.base.arrays import Floats, Ints

def measure_states(data: bytes, start: int, num_states: int, compact: bool) -> tuple[int, int, int] | None:
    """Check the states at ``data[start:]``; count their bytes, arcs and ids. None if data end first."""

def unpack_states(
    data: bytes,
    num_states: int,
    compact: bool,
    sources: Ints,
    targets: Ints,
    words: Ints,
    costs: Floats,
    offsets: Ints,
    ids: Ints,
) -> None:
    """Fill arrays of the sizes that ``measure_states`` gave for these same bytes."""

def pack_states(first: Ints, targets: Ints, words: Ints, costs: Floats, offsets: Ints, ids: Ints) -> bytes: ...
