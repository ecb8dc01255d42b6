"""Prefix search through the frames of a CTC model."""

from collections import defaultdict

import numpy as np

from asrboost.base.arrays import Floats

_UNLIKELY = 1e-4
"""A symbol below this probability in a frame extends no hypothesis."""


def prefix_search(probabilities: Floats, blank: int, width: int) -> list[tuple[tuple[int, ...], float]]:
    """Return the likeliest sequences of symbols with their log probabilities, from (frames, symbols)."""
    beam: dict[tuple[tuple[int, ...], int], float] = {((), blank): 1.0}  # By the symbols so far and the last frame's.
    log_scale = 0.0
    for frame in probabilities:
        symbols = np.argsort(-frame)[:width]
        likely = [(int(symbol), float(frame[symbol])) for symbol in symbols if frame[symbol] > _UNLIKELY * frame.max()]
        grown: dict[tuple[tuple[int, ...], int], float] = defaultdict(float)
        for (prefix, last), mass in beam.items():
            for symbol, probability in likely:
                grown[prefix if symbol in (blank, last) else (*prefix, symbol), symbol] += mass * probability
        best = sorted(grown.items(), key=lambda item: -item[1])[:width]
        scale = best[0][1]
        log_scale += np.log(scale)
        beam = {key: mass / scale for key, mass in best if mass > 1e-30 * scale}
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    for (prefix, _), mass in beam.items():
        totals[prefix] += mass
    return sorted(
        ((prefix, float(log_scale + np.log(mass))) for prefix, mass in totals.items()), key=lambda pair: -pair[1]
    )
