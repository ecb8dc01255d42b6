"""Pool several models' lists of one utterance into one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asrboost.base.arrays import Floats, offsets_of
from asrboost.ensemble.rover import vote_words
from asrboost.fusion.combine import first_pass_totals
from asrboost.fusion.mbr import expected_errors, posteriors_of
from asrboost.fusion.weights import first_pass_weights
from asrboost.nbest.folder import NBest, has_alignments, read_lists
from asrboost.nbest.segments import Segmentation


@dataclass(frozen=True)
class ModelList:
    """One model's N-best list of an utterance, with its alignments and each hypothesis's posterior."""

    model: int
    nbest: NBest
    paths: Segmentation | None
    posteriors: Floats

    @property
    def winner(self) -> list[str]:
        """The model's best hypothesis."""
        return self.nbest.sentences[int(self.posteriors.argmax())]


class _Vote(NamedTuple):
    """One model's support for a sentence. Votes sort by their weight."""

    weight: float
    """The model's importance times the hypothesis's posterior."""
    list_index: int
    rank: int


def read_model_lists(folders: Sequence[Path], beta: float, aligned: bool) -> Iterator[list[ModelList]]:
    """Yield each utterance's lists. One that some model lacks comes at the end, with the lists of the others."""
    aligned = aligned and all(map(has_alignments, folders))
    readers = [_read_folder(model, folder, beta, aligned) for model, folder in enumerate(folders)]
    waiting: dict[str, list[ModelList]] = {}
    for next_lists in zip_longest(*readers):
        for model_list in filter(None, next_lists):
            key = model_list.nbest.utterance
            waiting.setdefault(key, []).append(model_list)
            if len(waiting[key]) == len(folders):
                yield sorted(waiting.pop(key), key=attrgetter("model"))
    for incomplete in waiting.values():
        yield sorted(incomplete, key=attrgetter("model"))


def _read_folder(model: int, folder: Path, beta: float, aligned: bool) -> Iterator[ModelList]:
    weights = first_pass_weights(folder)
    for nbest, paths in read_lists(folder, aligned):
        posteriors = posteriors_of(beta * first_pass_totals(nbest, weights))
        yield ModelList(model, nbest, paths, posteriors)


def vote_on_best(model_lists: list[ModelList], importances: Floats) -> list[str]:
    """Return the sentence that a vote on each word makes of the models' best hypotheses."""
    winners = [model_list.winner for model_list in model_lists]
    weights = [importances[model_list.model] for model_list in model_lists]
    return vote_words(winners, weights)


def combine(model_lists: list[ModelList], importances: Floats, method: str) -> tuple[NBest, Segmentation | None]:
    """Return the distinct sentences, best first. Each has the alignment of the model that gives it most weight."""
    votes = _votes_by_sentence(model_lists, importances)
    sentences = [list(words) for words in votes]
    totals = np.zeros(len(sentences))
    for index, sentence_votes in enumerate(votes.values()):
        totals[index] = sum(vote.weight for vote in sentence_votes)
    costs = _costs(model_lists, sentences, totals / totals.sum(), method)
    order = np.argsort(costs, kind="stable")
    ranks = list(range(1, len(costs) + 1))
    ranked = [sentences[index] for index in order]
    nbest = NBest(model_lists[0].nbest.utterance, ranks, ranked, np.zeros(len(costs)), costs[order])

    paths = [model_list.paths for model_list in model_lists if model_list.paths]
    if not paths:
        return nbest, None
    list_starts = offsets_of([len(part.offsets) - 1 for part in paths])
    strongest = [max(sentence_votes) for sentence_votes in votes.values()]
    joined_ranks = [list_starts[vote.list_index] + vote.rank for vote in strongest]
    return nbest, Segmentation.join(paths).select([joined_ranks[index] for index in order])


def _votes_by_sentence(model_lists: list[ModelList], importances: Floats) -> dict[tuple[str, ...], list[_Vote]]:
    votes: dict[tuple[str, ...], list[_Vote]] = {}
    for list_index, model_list in enumerate(model_lists):
        weights = (importances[model_list.model] * model_list.posteriors).tolist()
        for words, weight, rank in zip(model_list.nbest.sentences, weights, model_list.nbest.ranks, strict=True):
            votes.setdefault(tuple(words), []).append(_Vote(weight, list_index, rank))
    return votes


def _costs(model_lists: list[ModelList], sentences: list[list[str]], posteriors: Floats, method: str) -> Floats:
    if method == "risk":
        # Homophones tie, and the order of the lists must settle that, not the importances' rounding errors.
        return expected_errors(sentences, posteriors).round(9)
    costs = -np.log(np.maximum(posteriors, 1e-300))
    if method == "vote":  # Eq. (2), among the models' best hypotheses. The others follow the winner.
        winners = [model_list.winner for model_list in model_lists]
        is_candidate = np.array([words in winners for words in sentences])
        costs = np.where(is_candidate, costs, np.maximum(costs, costs[is_candidate].min() + 1e-3))
    return costs
