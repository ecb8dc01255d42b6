from asrboost.base.arrays import Floats, Ints

def expect(odds: Floats, factors: Floats, sides: Ints, counts: Floats, asked: Ints, expected: Floats) -> None:
    """Apply the last stump to ``odds``, float32 (histories, units), and add up the counts that they then predict.

    factors: float32 (2, units), of which uint8 ``sides`` picks a row for each history.
    expected: float32 (units, units). Each history adds to the row that int32 ``asked`` names, in all its ``counts``.
    """
