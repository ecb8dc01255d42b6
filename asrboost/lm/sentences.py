"""Log probabilities of sentences under a back-off model."""

import math
from collections.abc import Sequence
from functools import lru_cache

from asrboost.lm.arpa import BEGIN, END, Ngrams

UNKNOWN = "<unk>"


class SentenceScorer:
    """Scores sentences with a back-off n-gram model."""

    def __init__(self, model: Ngrams) -> None:
        self._model = model
        self._unknown = next((word for word in (UNKNOWN, UNKNOWN.upper()) if (word,) in model[0]), UNKNOWN)
        self._step = lru_cache(1 << 18)(self.follow)

    def score(self, words: Sequence[str]) -> tuple[float, int]:
        """Return the natural log probability, and how many of the words the model lacks."""
        history: tuple[str, ...]
        history = (BEGIN,)[: len(self._model) - 1]
        total = 0.0
        lacking = 0
        for word in (*words, END):
            history, log10, unknown = self._step(history, word)
            total += log10
            lacking += unknown
        return total * math.log(10), lacking

    def follow(self, history: tuple[str, ...], word: str) -> tuple[tuple[str, ...], float, bool]:
        """Return the next history, the word's log10 probability, and whether the model lacks it.

        Where the model has no <unk>, a word that it lacks costs only the backing off.
        """
        model = self._model
        unknown = (word,) not in self._model[0]
        if unknown:  # A filter may have removed a word's unigram, and left its longer n-grams.
            unknown = not any((*history[start:], word) in model[len(history) - start] for start in range(len(history)))
        whole = (*history, self._unknown if unknown else word)
        log10 = 0.0
        for start in range(len(whole)):
            ngram = whole[start:]
            found = model[len(ngram) - 1].get(ngram)
            if found:
                log10 += found[0]
                break
            log10 += model[len(ngram) - 2].get(ngram[:-1], (0.0, 0.0))[1]
        return whole[len(whole) == len(model) :], log10, unknown
