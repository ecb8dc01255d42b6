from asrboost.base.arrays import Floats, Ints

class Booster:
    """The weights and histograms of one class at a time.

    rows: uint8 (samples, features filled up to 32s), and columns: uint8 (at least the features, samples).
    cuts: int32 (features,), the number of each feature's thresholds.
    dither: float32 (samples filled up to 64s,), drawn evenly from 0 up to 64.
    """

    def __init__(
        self, isa: str, rows: Ints, columns: Ints, cuts: Ints, dither: Floats, bins: int, learning_rate: float
    ) -> None: ...
    def begin(self, weights: Floats) -> None:
        """Start on a class, from float32 (samples,), signed by label, whose sizes sum to 1."""

    def run(self, first: int, end: int, known: int, features: Ints, bins: Ints, edges: Ints, alphas: Floats) -> None:
        """Run the rounds ``first:end``, and set their entries. The stumps before ``known`` are taken as given."""

def transpose_tiles(tiles: Ints, start: int, end: int, rows: Ints) -> None:
    """Copy the samples ``start:end`` of uint8 (tiles, samples, 4) to their rows."""
