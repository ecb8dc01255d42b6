"""Cut long audio at its pauses."""

from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Floats

_FRAME_SECONDS = 0.01
_PAUSE_FRAMES = 30
"""Energy is averaged over so many frames, so that the closure of a stop is not taken for a pause."""


def cut_at_pauses(samples: Floats, rate: int, max_seconds: float) -> list[tuple[int, int]]:
    """Return the first and the last sample, plus 1, of pieces that cover the audio and are none too long.

    Each cut is at the quietest place that leaves a piece of at least a quarter of the limit on both sides.
    """
    if len(samples) <= max_seconds * rate:
        return [(0, len(samples))]
    from scipy.ndimage import uniform_filter1d

    step = round(_FRAME_SECONDS * rate)
    frames = samples[: len(samples) // step * step].reshape(-1, step)
    energy = uniform_filter1d(np.log(frames.var(axis=1) + 1e-12), _PAUSE_FRAMES)
    longest = int(max_seconds * rate) // step - 1
    shortest = longest // 4
    cuts = [0]
    while len(energy) - cuts[-1] > longest:
        first = cuts[-1] + shortest
        end = min(cuts[-1] + longest, len(energy) - shortest)
        cuts.append(first + int(energy[first:end].argmin()))
    return list(pairwise([*(step * cut for cut in cuts), len(samples)]))
