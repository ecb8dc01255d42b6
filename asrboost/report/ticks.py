"""Round values for the ticks of a chart's axes."""

import math

_ROUND_DIGITS = (1, 2, 5)
_MAX_STEPS = 5
_MAX_LOG_TICKS = 10
_TOLERANCE = 1e-9


def linear_ticks(low: float, high: float, min_step: float = 0.001) -> list[float]:
    """Return at least two ticks that enclose the range, at a step of 1, 2 or 5 times a power of ten."""
    step = _round_up(max((high - low) / _MAX_STEPS, min_step))
    first = math.floor(low / step + _TOLERANCE)
    last = max(math.ceil(high / step - _TOLERANCE), first + 1)
    return [round(index * step, 12) for index in range(first, last + 1)]


def log_ticks(low: float, high: float) -> list[float]:
    """Return the values 1, 2, 5, 10 and so on within a positive range, or only powers of ten if those are too many."""
    exponents = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    ticks = []
    for exponent in exponents:
        ticks += [digit * 10.0**exponent for digit in _ROUND_DIGITS]
    if sum(low <= tick <= high for tick in ticks) > _MAX_LOG_TICKS:
        ticks = [10.0**exponent for exponent in exponents]
    return [tick for tick in ticks if low <= tick <= high]


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    for digit in _ROUND_DIGITS:
        if digit * power >= value * (1 - _TOLERANCE):
            return digit * power
    return 10 * power
