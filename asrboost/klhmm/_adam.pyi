from asrboost.base.arrays import Floats

def adam_step(state: Floats, start: int, end: int, rate: float, pace: float) -> None:
    """Update the columns ``4 × start`` to ``4 × end``.

    state: float32 (6, values): the values, their running average, the mean and the mean square of the gradient, and
    two parts of the new gradient. The average moves toward the values by the fraction ``pace``.
    """
