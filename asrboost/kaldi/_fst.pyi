from asrboost.base.arrays import Floats, Ints

def unpack_states(data: Ints, counts: Ints, finals: Floats) -> bool:
    """Set each state's number of arcs and its final cost from the int8 body of a vector FST, and move the arcs
    together at its start. Return whether the states fit ``data``."""

def is_sorted(first: Ints, labels: Ints) -> bool:
    """Tell whether the labels of each state's arcs are in order."""

def topological_order(first: Ints, targets: Ints) -> Ints:
    """Order the states so that arcs go forward, ignoring negative targets. A cycle leaves some out."""
