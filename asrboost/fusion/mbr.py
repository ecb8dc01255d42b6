"""Posteriors over a list, and the choice with the fewest expected errors."""

from collections.abc import Sequence

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from asrboost.base.arrays import Floats
from asrboost.metrics.characters import characters_of

_MAX_HYPOTHESES = 100
_BEAM = 8.0
"""A hypothesis whose log posterior is this far below the best is neither chosen nor compared with."""


def posteriors_of(totals: Floats) -> Floats:
    """Return the softmax of one list's scores."""
    odds = np.exp(totals - totals.max())
    return odds / odds.sum()


def expected_errors(sentences: Sequence[Sequence[str]], posteriors: Floats) -> Floats:
    """Return each sentence's edit distance to the likeliest ones, averaged by their posteriors."""
    likely = np.argsort(-posteriors, kind="stable")[:_MAX_HYPOTHESES]
    distances = cdist(sentences, [sentences[index] for index in likely], scorer=Levenshtein.distance)
    return distances @ posteriors[likely] / posteriors[likely].sum()


def least_risk(sentences: Sequence[Sequence[str]], totals: Floats, characters: bool) -> int:
    """Return the index of the sentence with the fewest expected errors, among the likeliest."""
    likely = np.argsort(-totals, kind="stable")[:_MAX_HYPOTHESES]
    likely = likely[totals[likely] > totals[likely[0]] - _BEAM]
    tokens = [characters_of(sentences[index]) if characters else sentences[index] for index in likely]
    return int(likely[expected_errors(tokens, posteriors_of(totals[likely])).argmin()])
