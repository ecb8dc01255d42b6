from asrboost.base.arrays import Floats, Ints

def subtract_best(terms: Floats, offsets: Ints, bests: Floats) -> None:
    """Set ``bests[p]`` to the maximum of the rows ``terms[offsets[p]:offsets[p + 1]]``, and take it from those."""

def add_mixtures(terms: Floats, offsets: Ints, sums: Floats) -> None:
    """Add the rows ``terms[offsets[p]:offsets[p + 1]]`` to ``sums[p]``. Here too, all are float32."""
