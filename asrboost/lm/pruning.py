"""Prune a back-off model by relative entropy (Stolcke, 1998)."""

from dataclasses import replace

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.lm.ngrams import BEGIN, END, Ngrams

_TINY = 1e-12
_ROWS_AT_ONCE = 1 << 19


def prune_ngrams(model: Ngrams, size: int) -> Ngrams:
    """Keep all the unigrams, and up to ``size`` n-grams in all: those whose loss would change the model most."""
    losses = _losses(model)
    for level, below, own in zip(model.levels[:0:-1], losses[-2::-1], losses[:0:-1], strict=True):
        np.maximum.at(below, level.histories, own)  # A history stays as long as any n-gram that goes on from it.
    ranked = np.concatenate(losses)
    is_kept = np.isinf(ranked)
    is_kept[np.argsort(-ranked, kind="stable")[:size]] = True
    pruned = model.subset(np.split(is_kept, np.cumsum([len(loss) for loss in losses])[:-1]))
    for order in range(2, len(pruned.levels) + 1):
        left, left_below, _ = _masses(pruned, order)
        pruned.levels[order - 2] = replace(pruned.levels[order - 2], backoffs=np.log10(left / left_below))
    return pruned


def _losses(model: Ngrams) -> list[Floats]:
    """Return, for each n-gram, the relative entropy between the model and the model without it."""
    unigrams = model.levels[0]
    losses = [np.full(len(unigrams.words), np.inf)]
    joint = 10**unigrams.log_probs
    # Sentences begin as often as they end.
    joint[unigrams.words == model.words.index(BEGIN)] = joint[unigrams.words == model.words.index(END)]
    for order, level in enumerate(model.levels[1:], 2):
        left, left_below, below = _masses(model, order)
        left = left[level.histories]
        left_below = left_below[level.histories]
        own = np.maximum(10**level.log_probs, _TINY)
        new_backoff = np.log((left + own) / (left_below + below))
        change = own * (np.log(below / own) + new_backoff) + left * (new_backoff - np.log(left / left_below))
        losses.append(-joint[level.histories] * change)
        joint = joint[level.histories] * own
    return losses


def _masses(model: Ngrams, order: int) -> tuple[Floats, Floats, Floats]:
    """Return the probability that each history leaves for the words that it lacks, the same after the history less its
    first word, and each n-gram's probability after that shorter history."""
    level = model.levels[order - 1]
    lookup = _Lookup(model, order - 1)
    below = np.zeros(len(level.words))
    for first in range(0, len(below), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        below[rows] = np.maximum(10 ** lookup.log_probs(model.spelt(order, rows)[:, 1:]), _TINY)
    histories = len(model.levels[order - 2].words)
    left = 1 - np.bincount(level.histories, 10**level.log_probs, histories)
    left_below = 1 - np.bincount(level.histories, below, histories)
    return np.maximum(left, _TINY), np.maximum(left_below, _TINY), below


class _Lookup:
    """Finds many n-grams at once, among those of up to some order."""

    def __init__(self, model: Ngrams, order: int) -> None:
        self._levels = model.levels
        self._num_words = len(model.words)
        keys = [level.histories.astype(np.int64) * self._num_words + level.words for level in model.levels[:order]]
        self._rows = [np.argsort(level_keys) for level_keys in keys]
        self._keys = [level_keys[rows] for level_keys, rows in zip(keys, self._rows, strict=True)]

    def log_probs(self, ngrams: Ints) -> Floats:
        """Return the log10 probability of each row's last word after the others."""
        order = ngrams.shape[1]
        rows = self._find(ngrams)
        log_probs = np.full(len(rows), -np.inf)
        log_probs[rows >= 0] = self._levels[order - 1].log_probs[rows[rows >= 0]]
        if order > 1:
            absent = ngrams[rows < 0]
            histories = self._find(absent[:, :-1])
            backoffs = np.append(self._levels[order - 2].backoffs, [0])[histories]
            log_probs[rows < 0] = backoffs + self.log_probs(absent[:, 1:])
        return log_probs

    def _find(self, ngrams: Ints) -> Ints:
        """Return each n-gram's row in its level, or -1."""
        found = np.zeros(len(ngrams), np.int64)
        for words, keys, rows in zip(ngrams.T, self._keys, self._rows, strict=False):
            if not len(keys):
                return np.full(len(ngrams), -1)
            wanted = found * self._num_words + words
            places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            found = np.where(keys[places] == wanted, rows[places], -1)
        return found
