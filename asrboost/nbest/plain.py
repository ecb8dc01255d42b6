"""The quick way through an N-best folder whose three files have the same keys, list by list and rank by rank."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_blocks
from asrboost.nbest import _lines

COST_FILES = ("lm_cost", "ac_cost")


def plain_sizes(path: Path) -> dict[str, int] | None:
    """Return the size of each list of a file, in its order, or None unless all its lines are plain and in order."""
    sizes: dict[str, int] = {}
    current = None
    try:
        for _, _, block in read_blocks(path):
            runs = _lines.ranked_runs(block, path.name in COST_FILES)
            if runs is None:
                return None
            for utterance, first, last in runs:
                if first != sizes.get(utterance, 0) + 1 or (first > 1 and utterance != current):
                    return None
                sizes[utterance] = last
                current = utterance
    except InputError:  # It may be a binary table. If it is damaged, the general reader tells how.
        return None
    return sizes or None


def is_plain(folder: Path, sizes: dict[str, int]) -> bool:
    """Tell whether the costs have the keys of the text, whose ``plain_sizes`` are given."""
    return all(list((plain_sizes(folder / name) or {}).items()) == list(sizes.items()) for name in COST_FILES)


def read_plain(folder: Path, sizes: dict[str, int]) -> Iterator[tuple[str, list[list[str]], Floats, Floats]]:
    """Yield each list's utterance, sentences, LM costs and acoustic costs."""
    sentences = chain.from_iterable(_lines.sentences(block) for _, _, block in read_blocks(folder / "text"))
    costs = [_numbers(folder / name) for name in COST_FILES]
    for utterance, size in sizes.items():
        listed = list(islice(sentences, size))
        lm_costs, ac_costs = (np.array(list(islice(numbers, size))) for numbers in costs)
        if not len(listed) == len(lm_costs) == len(ac_costs) == size:
            raise InputError(f"{folder} changed while it was read. Wait for the stage that writes it.")
        yield utterance, listed, lm_costs, ac_costs


def _numbers(path: Path) -> Iterator[float]:
    return chain.from_iterable(map(float, block.split()[1::2]) for _, _, block in read_blocks(path))
