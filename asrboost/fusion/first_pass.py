"""The fair baseline: the LM weight and word penalty with which the first pass makes the fewest dev errors."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import located
from asrboost.fusion.combine import first_pass_terms
from asrboost.fusion.weights import Weights, first_pass_weights
from asrboost.kaldi.codecs import LATTICE
from asrboost.kaldi.symbols import read_symbols
from asrboost.kaldi.tables import read_table
from asrboost.lattice._paths import Paths
from asrboost.lattice.lists import spell
from asrboost.nbest.folder import read_nbest

LM_WEIGHTS = (0.1, 0.2, 0.35, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.4, 1.7, *range(2, 31), 32, 35, 40, 45, 50, 70, 100, 200)
"""A GMM wants 10 to 25, and a chain model about 1, or about 10 if its lattices were scaled. So the lattices decide."""
WORD_PENALTIES = (-1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0)
_SETTINGS = [Weights(1.0, 1 / weight, penalty) for weight in LM_WEIGHTS for penalty in WORD_PENALTIES]


@dataclass(frozen=True)
class Grid:
    """The first pass's best sentences at each setting of the LM weight and the word penalty."""

    settings: list[Weights]
    sentences: dict[str, list[list[str]]]
    """By utterance, the distinct sentences that win somewhere."""
    winners: dict[str, Ints]
    """By utterance, which of them wins at each setting."""

    def best(self, counts: dict[str, list[int]]) -> tuple[Weights, int]:
        """Return the best setting and its errors. ``counts`` has the errors of the sentences."""
        errors = np.sum([np.array(found)[self.winners[key]] for key, found in counts.items()], axis=0)
        best = _best_point(errors.reshape(len(LM_WEIGHTS), -1)) if len(errors) > 1 else 0
        return self.settings[best], int(errors[best])


def grid_of_lattices(words_txt: str, rspecifier: str, progress: Callable[[Iterable[Any]], Iterable[Any]]) -> Grid:
    """Find each lattice's best path at every setting."""
    symbols = read_symbols(words_txt)
    grid = Grid(_SETTINGS, {}, {})
    for key, lattice in progress(read_table(rspecifier, LATTICE)):
        with located(f"{rspecifier}: {key}"):
            paths = Paths(lattice)
            numbers: dict[tuple[int, ...], int] = {}
            winners = []
            for weights in _SETTINGS:
                words = paths.best_words(weights.acoustic_scale, weights.word_penalty)
                winners.append(numbers.setdefault(words, len(numbers)))
            grid.winners[key] = np.array(winners, np.int16)
            grid.sentences[key] = [spell(words, symbols) for words in numbers]
    return grid


def grid_of_lists(folder: Path) -> Grid:
    """Find each list's best hypothesis at every setting.

    Lists with one score, as from an end-to-end recogniser, have no LM weight to tune.
    """
    has_lm = any(nbest.lm_costs.any() for nbest in read_nbest(folder))
    grid = Grid(_SETTINGS if has_lm else [first_pass_weights(folder)], {}, {})
    scales = np.array([weights.scales for weights in grid.settings])
    for nbest in read_nbest(folder):
        totals = (first_pass_terms(nbest)[:, None] * scales).sum(axis=2)
        best, grid.winners[nbest.utterance] = np.unique(totals.argmax(axis=0), return_inverse=True)
        grid.sentences[nbest.utterance] = [nbest.sentences[index] for index in best]
    return grid


def _best_point(errors: Ints) -> int:
    """Take the fewest errors. Among equals, take the best neighbourhood, and then the usual setting."""
    padded = np.pad(errors, 1, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).sum(axis=(2, 3))
    unusual = np.abs(np.log(np.array(LM_WEIGHTS) / 10))[:, None] + np.abs(WORD_PENALTIES)
    return int(np.lexsort((unusual.ravel(), around.ravel(), errors.ravel()))[0])
