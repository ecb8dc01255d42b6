"""Compose an n-gram model with a lattice on demand."""

import math

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice.lists import spell
from asrboost.lm.arpa import BEGIN, END, Ngrams
from asrboost.lm.sentences import SentenceScorer

History = tuple[str, ...]


class NgramStates:
    """The states of a back-off model, numbered as they are reached. State 0 begins a sentence.

    A state keeps only as many words as the model can use, so a lattice is expanded no further than that needs.
    """

    def __init__(self, model: Ngrams, words: dict[int, str]) -> None:
        self._model = model
        self._words = words
        self._scorer = SentenceScorer(model)
        self._contexts = {ngram[:end] for level in model[1:] for ngram in level for end in range(1, len(ngram))}
        self.forget()

    def forget(self) -> None:
        """Number the states anew, so that memory follows one utterance."""
        self._histories: list[History] = [(BEGIN,)[: len(self._model) - 1]]
        self._numbers = {self._histories[0]: 0}
        self._steps: dict[tuple[int, int], tuple[int, float, bool]] = {}

    def next_state(self, state: int, word: int) -> int:
        return self._step(state, word)[0]

    def score_arcs(self, lattice: Lattice) -> Floats:
        """Return (arcs, 2) for a sorted lattice: the natural log probability, and 1 for a word that the model lacks."""
        self.forget()
        states = {0: 0}
        rows = []
        arcs = zip(lattice.sources.tolist(), lattice.targets.tolist(), lattice.words.tolist(), strict=True)
        for source, target, word in arcs:
            state = states[source]
            log_prob = 0.0
            is_unknown = False
            if word or target == FINAL:
                state, log_prob, is_unknown = self._step(state, word)
            if target != FINAL and states.setdefault(target, state) != state:
                raise InputError("the lattice was not expanded for this model. Give it to expand-lattices as --arpa.")
            rows.append((log_prob, is_unknown))
        return np.array(rows, np.float32)

    def _step(self, state: int, word: int) -> tuple[int, float, bool]:
        """Return the next state, the log probability, and whether the word is unknown. Word 0 ends the sentence."""
        if (state, word) not in self._steps:
            name = spell([word], self._words)[0] if word else END
            history, log10, is_unknown = self._scorer.follow(self._histories[state], name)
            # Every word after a history that no n-gram goes on from will back off, so that is paid for now.
            while word and history and history not in self._contexts:
                log10 += self._model[len(history) - 1].get(history, (0.0, 0.0))[1]
                history = history[1:]
            if history not in self._numbers:
                self._numbers[history] = len(self._histories)
                self._histories.append(history)
            self._steps[state, word] = (self._numbers[history], log10 * math.log(10), is_unknown)
        return self._steps[state, word]
