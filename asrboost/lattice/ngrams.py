"""Compose an n-gram model with a lattice on demand."""

from functools import lru_cache

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice.lists import spell
from asrboost.lm._table import NgramTable
from asrboost.lm.ngrams import END


class NgramStates:
    """The states of a back-off model, over the word ids of a lattice.

    A state keeps only as many words as the model can use, so a lattice is expanded no further than that needs.
    """

    def __init__(self, model: NgramTable, words: dict[int, str]) -> None:
        self.start = model.start
        self._model = model
        self._words = words
        self.step = lru_cache(1 << 16)(self._follow)

    def next_state(self, state: int, word: int) -> int:
        return self.step(state, word)[0]

    def score_arcs(self, lattice: Lattice) -> Floats:
        """Return (arcs, 2) for a sorted lattice: the natural log probability, and 1 for a word that the model lacks."""
        states = {0: self.start}
        rows = []
        arcs = zip(lattice.sources.tolist(), lattice.targets.tolist(), lattice.words.tolist(), strict=True)
        for source, target, word in arcs:
            state = states[source]
            log_prob = 0.0
            is_unknown = False
            if word or target == FINAL:
                state, log_prob, is_unknown = self.step(state, word)
            if target != FINAL and states.setdefault(target, state) != state:
                raise InputError("the lattice was not expanded for this model. Give it to expand-lattices as --arpa.")
            rows.append((log_prob, is_unknown))
        return np.array(rows, np.float32)

    def _follow(self, state: int, word: int) -> tuple[int, float, bool]:
        """Return the next state, the log probability, and whether the word is unknown. Word 0 ends the sentence."""
        name = spell([word], self._words)[0] if word else END
        state, log_prob, with_backoffs, is_unknown = self._model.follow(state, name)
        return state, with_backoffs if word else log_prob, is_unknown
