from asrboost.base.arrays import Ints

def count_arcs(data: bytes, counts: Ints) -> bool:
    """Set each state's number of arcs, from the body of a vector FST. Return whether it fits ``data``."""

def topological_order(first: Ints, targets: Ints) -> Ints:
    """Order the states so that arcs go forward, ignoring negative targets. A cycle leaves some out."""
