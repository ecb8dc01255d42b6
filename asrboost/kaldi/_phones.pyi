from asrboost.base.arrays import Ints

def distinct_segments(table: Ints, ids: Ints, lengths: Ints, factor: int) -> tuple[Ints, Ints, Ints] | None:
    """Split alignments into phones. Every id must be a row of ``table``; None if they do not follow it.

    Returns the distinct segments (phone, left, right, three states' starts, end), each alignment's
    rows end to end, and how many rows each has.
    """
