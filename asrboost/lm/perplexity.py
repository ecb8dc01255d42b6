"""How well a grammar, G.fst, predicts a text."""

import math
from collections.abc import Iterable
from functools import cache

from asrboost.kaldi.fst import OUTPUT, TARGET, Fst


class SentenceCosts:
    """Minus the log probabilities of a grammar. An arc with no word backs off."""

    def __init__(self, grammar: Fst) -> None:
        self._grammar = grammar
        self._arcs_of = cache(self._read_arcs)

    def cost(self, words: list[int]) -> float:
        """Return a sentence's cost in nats, which is infinite if the grammar cannot make it."""
        state = self._grammar.start
        cost = 0.0
        for word in (*words, None):
            state, step = self._follow(state, word)
            cost += step
        return cost

    def _read_arcs(self, state: int) -> dict[int, tuple[int, float]]:
        grammar = self._grammar
        span = slice(*grammar.first[state : state + 2])
        ends = zip(grammar.arcs[span, TARGET].tolist(), grammar.costs[span].tolist(), strict=True)
        return dict(zip(grammar.arcs[span, OUTPUT].tolist(), ends, strict=True))

    def _follow(self, state: int, word: int | None) -> tuple[int, float]:
        """Return the state after a word and its cost, backing off as needed. None is the end of the sentence."""
        cost = 0.0
        visited = set()
        finals = self._grammar.finals
        while state not in visited:
            visited.add(state)
            arcs = self._arcs_of(state)
            if word is None and math.isfinite(finals[state]):
                return state, cost + float(finals[state])
            if word is not None and word in arcs:
                return arcs[word][0], cost + arcs[word][1]
            state, backoff = arcs.get(0, (state, 0.0))
            cost += backoff
        return state, math.inf


def perplexity(grammar: Fst, sentences: Iterable[list[int]]) -> tuple[float, int]:
    """Return the perplexity, and how many sentences the grammar cannot make."""
    costs = SentenceCosts(grammar)
    total = 0.0
    tokens = 0
    impossible = 0
    for words in sentences:
        cost = costs.cost(words)
        if math.isfinite(cost):
            total += cost
            tokens += len(words) + 1
        else:
            impossible += 1
    return math.exp(min(total / tokens, 700)) if tokens else math.inf, impossible
