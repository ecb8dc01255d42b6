"""What the reader of every format yields, and the N-best list that is made of it."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from asrboost.nbest.folder import NBest

_MAX_JOINED = 100
Hypotheses = list[tuple[str, float]]
"""Texts and their scores, of which higher is better."""


@dataclass(frozen=True)
class Hypothesis:
    """A hypothesis as a file has it."""

    text: str
    score: float | None = None
    parts: dict[str, float] = field(default_factory=dict)
    """Further scores by name, such as those of a decoder and of a language model."""


@dataclass(frozen=True)
class RawList:
    place: str
    """Where it stands, for messages."""
    utterance: str | None
    """Some formats have only an order."""
    hypotheses: list[Hypothesis]
    reference: str | None = None
    position: float | None = None
    """For one piece of a recording, a number that rises from piece to piece."""
    failure: str = "the list is empty"
    """Why there are no hypotheses, where there are none."""


def failed(place: str, utterance: str | None, cause: str) -> RawList:
    """Return the list of an utterance that a service has failed on, or has not finished."""
    return RawList(place, utterance, [], failure=f"{place}: {cause}")


def unscored(pieces: list[list[str]]) -> list[Hypothesis]:
    """Return the list of an utterance whose consecutive pieces each have their texts in order, and no scores."""
    ranked = [[(text, -math.log(rank)) for rank, text in enumerate(texts, 1)] for texts in pieces if texts]
    return [Hypothesis(*pair) for pair in join_pieces(ranked, _MAX_JOINED)]


def ranked_list(utterance: str, sentences: list[list[str]], scores: list[float]) -> NBest:
    """Return the list of distinct sentences that are in their order already."""
    costs = 0.0 - np.array(scores)  # Plain negation would turn a score of 0 into -0.
    return NBest(utterance, list(range(1, len(scores) + 1)), sentences, np.zeros(len(scores)), costs)


def join_pieces(pieces: list[Hypotheses], count: int) -> Hypotheses:
    """Return the best ways to take one hypothesis from each of an utterance's consecutive pieces."""
    joined: Hypotheses = [("", 0.0)]
    for piece in pieces:
        longer = [(f"{text} {more}".strip(), score + added) for text, score in joined for more, added in piece]
        joined = sorted(longer, key=lambda hypothesis: -hypothesis[1])[:count]
    return joined


def joined(lists: list[RawList], utterance: str | None) -> RawList:
    """Return one list for an utterance that a recogniser gave in consecutive pieces. Their scores add up."""
    if len(lists) == 1:
        ranked = [
            replace(item, score=-math.log(rank)) if item.score is None else item
            for rank, item in enumerate(lists[0].hypotheses, 1)
        ]
        return replace(lists[0], utterance=utterance, hypotheses=ranked)
    pieces = [raw.hypotheses for raw in lists if raw.hypotheses]
    if not pieces or any(item.score is None for piece in pieces for item in piece):
        return RawList(lists[0].place, utterance, unscored([[item.text for item in piece] for piece in pieces]))
    scored = [[(item.text, item.score or 0.0) for item in piece] for piece in pieces]
    return RawList(lists[0].place, utterance, [Hypothesis(*pair) for pair in join_pieces(scored, _MAX_JOINED)])


def numbered_utterance(index: int) -> str:
    """Name an utterance that has only its place in a file."""
    return f"{index + 1:07}"
