from asrboost.base.arrays import Floats, Ints

def log_sums(terms: Floats, offsets: Ints, sums: Floats) -> None:
    """Set ``sums[t, p]`` to the log of the sum of ``exp(terms[t, offsets[p]:offsets[p + 1]])``, in float32."""
