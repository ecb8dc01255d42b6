"""Interpolated modified Kneser-Ney estimates (Chen and Goodman, 1998)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.lm.ngrams import BEGIN, END, LOG_ZERO, Level, Ngrams

_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


@dataclass(frozen=True)
class _Counts:
    """The n-grams of one order, sorted."""

    histories: Ints
    words: Ints
    suffixes: Ints
    """The row, in the order below, of all words but the first."""
    counts: Ints


def estimate_ngrams(sentences: Sequence[Sequence[str]], vocabulary: Iterable[str], order: int) -> Ngrams:
    """Estimate a model in which every word of ``vocabulary`` has some probability, even if it was never seen."""
    words = sorted({*chain.from_iterable(sentences), *vocabulary, BEGIN, END})
    ids = {word: index for index, word in enumerate(words)}
    padded = chain.from_iterable((BEGIN, *sentence, END) for sentence in sentences)
    tokens = np.fromiter(map(ids.__getitem__, padded), np.int32)
    lower = np.array([1 / (len(words) - 1)])
    levels: list[Level] = []
    for counted in _adjusted_counts(tokens, ids[BEGIN], len(words), order):
        discounts = _discounts(counted.counts)[np.minimum(counted.counts, 3)]
        totals = np.bincount(counted.histories, counted.counts, len(lower))
        discounted = np.bincount(counted.histories, discounts, len(lower))
        interpolated = counted.counts - discounts + discounted[counted.histories] * lower[counted.suffixes]
        lower = interpolated / totals[counted.histories]
        if levels:
            is_history = totals > 0
            levels[-1].backoffs[is_history] = np.log10(discounted[is_history] / totals[is_history])
        levels.append(Level(counted.histories, counted.words, np.log10(lower), np.zeros(len(lower))))
    levels[0].log_probs[ids[BEGIN]] = LOG_ZERO
    return Ngrams(words, _with_last_unigram(levels, ids[BEGIN]))


def _adjusted_counts(tokens: Ints, begin: int, num_words: int, order: int) -> list[_Counts]:
    """Below the highest order, an n-gram counts the words that come before it, unless it opens a sentence."""
    nothing = np.zeros(num_words, np.int32)
    levels = [_Counts(nothing, np.arange(num_words), nothing, np.bincount(tokens[tokens != begin], None, num_words))]
    rows = tokens  # At each token, the row of the n-gram that ends there, or -1 where the sentence has none yet.
    while len(levels) < order:
        ends = np.flatnonzero((tokens[1:] != begin) & (rows[:-1] >= 0)) + 1
        if not len(ends):
            break
        keys = rows[ends - 1].astype(np.int64) * num_words + tokens[ends]
        keys, places, inverse, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        suffixes = rows[ends[places]]
        below = levels[-1].counts
        continued = np.bincount(suffixes, None, len(below))
        levels[-1] = replace(levels[-1], counts=np.where(continued > 0, continued, below))
        histories, words = np.divmod(keys, num_words)
        levels.append(_Counts(histories.astype(np.int32), words.astype(np.int32), suffixes, counts))
        rows = np.full(len(tokens), -1, np.int32)
        rows[ends] = inverse
    return levels


def _discounts(counts: Ints) -> Floats:
    """Estimate the discounts of counts 0, 1, 2 and above. A small or repetitive text gives no usable estimate."""
    seen = np.bincount(np.minimum(counts, 5), None, 5).tolist()
    if all(seen[1:5]):
        ratio = seen[1] / (seen[1] + 2 * seen[2])
        found = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
        if min(found) > 0:
            return np.array([0.0, *found])
    return np.array([0.0, *_FALLBACK_DISCOUNTS])


def _with_last_unigram(levels: list[Level], row: int) -> list[Level]:
    """Move a unigram to the end. The order of the file decides the numbers of G.fst's states, and so breaks ties."""
    unigrams = levels[0]
    rows = np.append(np.delete(np.arange(len(unigrams.words)), row), row)
    moved = Level(unigrams.histories, unigrams.words[rows], unigrams.log_probs[rows], unigrams.backoffs[rows])
    bigrams = [replace(level, histories=np.argsort(rows)[level.histories]) for level in levels[1:2]]
    return [moved, *bigrams, *levels[2:]]
