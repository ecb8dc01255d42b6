"""Interpolated modified Kneser-Ney estimates (Chen and Goodman, 1998)."""

import math
from collections import Counter
from collections.abc import Iterable

from asrboost.lm.arpa import BEGIN, END, Ngrams

Counts = Counter[tuple[str, ...]]
_FALLBACK_DISCOUNTS = (0.5, 1.0, 1.5)


def estimate_ngrams(sentences: Iterable[list[str]], vocabulary: Iterable[str], order: int) -> Ngrams:
    """Estimate a model in which every word of ``vocabulary`` has some probability, even if it was never seen."""
    levels = _adjusted_counts(sentences, order)
    for word in (*vocabulary, END):
        levels[0].setdefault((word,), 0)
    lower: dict[tuple[str, ...], float] = {(): 1 / len(levels[0])}
    model: Ngrams = []
    for counts in filter(None, levels):
        discounts = (0.0, *_discounts(counts))
        totals: Counts = Counter()
        discounted: dict[tuple[str, ...], float] = {}
        for ngram, count in counts.items():
            totals[ngram[:-1]] += count
            discounted[ngram[:-1]] = discounted.get(ngram[:-1], 0) + discounts[min(count, 3)]
        probabilities = {}
        for ngram, count in sorted(counts.items()):
            history = ngram[:-1]
            interpolated = count - discounts[min(count, 3)] + discounted[history] * lower[ngram[1:]]
            probabilities[ngram] = interpolated / totals[history]
        if model:
            for history, mass in discounted.items():
                log_probability, _ = model[-1][history]
                model[-1][history] = (log_probability, math.log10(mass / totals[history]))
        lower = probabilities
        model.append({ngram: (math.log10(probability), 0.0) for ngram, probability in lower.items()})
        model[0].setdefault((BEGIN,), (-99.0, 0.0))
    return model


def _adjusted_counts(sentences: Iterable[list[str]], order: int) -> list[Counts]:
    """Below the highest order, an n-gram counts the words that come before it, unless it opens a sentence."""
    levels: list[Counts] = [Counter() for _ in range(order)]
    for words in sentences:
        padded = (BEGIN, *words, END)
        for end in range(2, len(padded) + 1):
            ngram = padded[max(end - order, 0) : end]
            levels[len(ngram) - 1][ngram] += 1
    for size in range(order - 1, 0, -1):
        levels[size - 1].update(ngram[1:] for ngram in levels[size])
    return levels


def _discounts(counts: Counts) -> tuple[float, ...]:
    """Estimate the discounts of counts 1, 2 and above. A small or repetitive text gives no usable estimate."""
    seen = Counter(counts.values())
    if not all(seen[count] for count in (1, 2, 3, 4)):
        return _FALLBACK_DISCOUNTS
    ratio = seen[1] / (seen[1] + 2 * seen[2])
    found = tuple(count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3))
    return found if min(found) > 0 else _FALLBACK_DISCOUNTS
