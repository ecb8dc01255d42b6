"""Join some training utterances into longer examples.

A decoder that has heard only single sentences learns to stop after one, and then drops most of a long recording.
"""

import numpy as np

Example = tuple[str, ...]
"""The utterances that are heard one after another."""
_SHORTEST = 0.25
_LONGEST = 0.95


def join_some(
    seconds: dict[str, float], share: float, max_seconds: float, generator: np.random.Generator
) -> dict[Example, float]:
    """Return examples with their lengths. Each utterance is in one, and about ``share`` of them may be joined.

    They are joined in the order of their keys, so mostly with the same speaker's, up to a random length.
    """
    examples: list[list[str]] = []
    run: list[str] = []
    room = 0.0
    for key in sorted(seconds):
        if generator.random() >= share:
            examples.append([key])
            continue
        if seconds[key] > room or not run:
            run = []
            examples.append(run)
            room = generator.uniform(_SHORTEST, _LONGEST) * max_seconds
        run.append(key)
        room -= seconds[key]
    return {tuple(keys): sum(seconds[key] for key in keys) for keys in examples}
