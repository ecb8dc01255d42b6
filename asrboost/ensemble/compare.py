"""The paper's Tables 1 and 2: the errors of the first K models, under each way of combining them."""

from collections import defaultdict
from collections.abc import Iterable

from asrboost.base.arrays import Floats
from asrboost.ensemble.combine import Ballot, combine
from asrboost.ensemble.rover import vote_words
from asrboost.kaldi.transcripts import Transcripts

METHODS = ("alone", "vote", "words", "risk")


def choices_by_size(utterances: Iterable[list[Ballot]], votes: Floats) -> list[dict[str, Transcripts]]:
    """Return, for each K, the hypotheses of each of ``METHODS``. 'alone' is the K-th model by itself."""
    texts: list[dict[str, Transcripts]] = [defaultdict(dict) for _ in votes]
    for ballots in utterances:
        key = ballots[0].nbest.utterance
        for model in range(ballots[0].model, len(votes)):
            first, found = [ballot for ballot in ballots if ballot.model <= model], texts[model]
            found["alone"][key] = first[-1].winner if first[-1].model == model else []
            found["words"][key] = vote_words([item.winner for item in first], [votes[item.model] for item in first])
            for method in ("vote", "risk"):
                found[method][key] = combine(first, votes, method)[0].sentences[0]
    return texts
