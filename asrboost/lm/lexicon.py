"""The lexicon as a transducer from phones to words."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from asrboost.kaldi.fst import OUTPUT, Fst, make_fst

Pronunciation = tuple[int, tuple[int, ...], float]
"""A word, its phones and their probability."""
_START, _BETWEEN_WORDS, _BEFORE_SILENCE = range(3)


def disambiguation_numbers(spellings: list[tuple[str, ...]]) -> list[int]:
    """Number, from 1, the pronunciations that another equals or begins with. The others get 0."""
    counts = Counter(spellings)
    prefixes = {spelling[:end] for spelling in spellings for end in range(1, len(spelling))}
    used: Counter[tuple[str, ...]] = Counter()
    numbers = []
    for spelling in spellings:
        used[spelling] += counts[spelling] > 1 or spelling in prefixes
        numbers.append(used[spelling])
    return numbers


def lexicon_fst(
    pronunciations: list[Pronunciation],
    silence: tuple[int, ...],
    silence_probability: float,
    backoff: tuple[int, int] | None = None,
) -> Fst:
    """Build the lexicon transducer L.

    ``silence`` may come before any word and after the last. ``backoff`` is #0, as a phone and as a word.
    """
    exits = [(_BETWEEN_WORDS, -math.log1p(-silence_probability))]
    if silence_probability:
        exits.append((_BEFORE_SILENCE, -math.log(silence_probability)))
    arcs = [(_START, target, 0, 0, cost) for target, cost in exits]
    if backoff:
        arcs.append((_BETWEEN_WORDS, _BETWEEN_WORDS, *backoff, 0.0))
    paths = [
        (_BETWEEN_WORDS, word, phones, -math.log(probability), exits) for word, phones, probability in pronunciations
    ]
    paths.append((_BEFORE_SILENCE, 0, silence, 0.0, [(_BETWEEN_WORDS, 0.0)]))
    size = 3
    for state, word, phones, cost, ends in paths:
        for phone in phones[:-1]:
            arcs.append((state, size, phone, word, cost))
            state = size
            size += 1
            word = 0
            cost = 0.0
        arcs += [(state, target, phones[-1], word, cost + extra) for target, extra in ends]
    finals = np.where(np.arange(size) == _BETWEEN_WORDS, 0, np.inf)
    return make_fst(_START, finals, np.array([arc[:4] for arc in arcs]), [arc[4] for arc in arcs]).sorted_by(OUTPUT)


def plain_lexicon(spellings: Sequence[Sequence[Sequence[int]]], silence: Sequence[int]) -> Fst:
    """Return L for words that are numbered from 1, with equally likely pronunciations and an optional silence."""
    entries = [(number, tuple(phones), 1.0) for number, found in enumerate(spellings, 1) for phones in found]
    return lexicon_fst(entries, tuple(silence), 0.5)
