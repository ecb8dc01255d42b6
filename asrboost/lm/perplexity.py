"""How well a grammar, G.fst, predicts a text."""

import math
from collections.abc import Iterable
from functools import cache

from asrboost.kaldi.fst import OUTPUT, TARGET, Fst


def perplexity(grammar: Fst, sentences: Iterable[list[int]]) -> tuple[float, int]:
    """Return the perplexity, and how many sentences the grammar cannot make. An arc with no word backs off."""

    @cache
    def arcs_of(state: int) -> dict[int, tuple[int, float]]:
        span = slice(*grammar.first[state : state + 2])
        ends = zip(grammar.arcs[span, TARGET].tolist(), grammar.costs[span].tolist(), strict=True)
        return dict(zip(grammar.arcs[span, OUTPUT].tolist(), ends, strict=True))

    def follow(state: int, word: int | None) -> tuple[int, float]:
        """None is the end of the sentence."""
        cost, visited = 0.0, set()
        while state not in visited:
            visited.add(state)
            arcs = arcs_of(state)
            if word is None and math.isfinite(grammar.finals[state]):
                return state, cost + float(grammar.finals[state])
            if word is not None and word in arcs:
                return arcs[word][0], cost + arcs[word][1]
            state, backoff = arcs.get(0, (state, 0.0))
            cost += backoff
        return state, math.inf

    total, tokens, impossible = 0.0, 0, 0
    for words in sentences:
        state, cost = grammar.start, 0.0
        for word in (*words, None):
            state, step = follow(state, word)
            cost += step
        if math.isfinite(cost):
            total, tokens = total + cost, tokens + len(words) + 1
        else:
            impossible += 1
    return math.exp(min(total / tokens, 700)) if tokens else math.inf, impossible
