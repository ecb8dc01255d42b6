"""What the reader of every format yields, and the N-best list that is made of it."""

import numpy as np

from asrboost.base.textfile import split_fields
from asrboost.nbest.folder import NBest

Hypotheses = list[tuple[str, float]]
"""Texts and their scores, of which higher is better."""
RawHypotheses = list[tuple[str, float | None]]
"""The same as a file has them, perhaps with no scores."""
RawList = tuple[str, str, RawHypotheses]
"""Where a list stands, for messages, then its utterance and its hypotheses."""


def as_nbest(utterance: str, hypotheses: Hypotheses) -> NBest:
    """Rank by score, and then by the given order. A sentence that comes twice keeps its better place."""
    best: dict[tuple[str, ...], float] = {}
    for text, score in sorted(hypotheses, key=lambda hypothesis: -hypothesis[1]):
        best.setdefault(tuple(split_fields(text)), score)
    ranks = list(range(1, len(best) + 1))
    sentences = [list(words) for words in best]
    costs = 0.0 - np.array(list(best.values()))  # Plain negation would turn a score of 0 into -0.
    return NBest(utterance, ranks, sentences, np.zeros(len(best)), costs)
