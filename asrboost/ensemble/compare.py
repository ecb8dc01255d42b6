"""The paper's Tables 1 and 2: the errors of the first K models, under each way of combining them."""

from collections import defaultdict
from collections.abc import Iterable

from asrboost.base.arrays import Floats
from asrboost.ensemble.combine import ModelList, combine, vote_on_best
from asrboost.kaldi.transcripts import Transcripts

METHODS = ("alone", "vote", "words", "risk", "alone_mbr")


def choices_by_size(utterances: Iterable[list[ModelList]], votes: Floats) -> list[dict[str, Transcripts]]:
    """Return, for each K, the hypotheses of each of ``METHODS``.

    'alone' is the K-th model's best path. 'alone_mbr' is its own MBR choice, which needs no ensemble either.
    """
    texts: list[dict[str, Transcripts]] = [defaultdict(dict) for _ in votes]
    for model_lists in utterances:
        key = model_lists[0].nbest.utterance
        for model in range(model_lists[0].model, len(votes)):
            first = [model_list for model_list in model_lists if model_list.model <= model]
            found = texts[model]
            decoded = first[-1].model == model
            found["alone"][key] = first[-1].winner if decoded else []
            found["alone_mbr"][key] = combine(first[-1:], votes, "risk")[0].sentences[0] if decoded else []
            found["words"][key] = vote_on_best(first, votes)
            for method in ("vote", "risk"):
                found[method][key] = combine(first, votes, method)[0].sentences[0]
    return texts
