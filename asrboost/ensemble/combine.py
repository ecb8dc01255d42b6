"""Pool several models' lists of one utterance into one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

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
    """One model's list."""

    model: int
    nbest: NBest
    paths: Segmentation | None
    posteriors: Floats

    @property
    def winner(self) -> list[str]:
        return self.nbest.sentences[int(self.posteriors.argmax())]


def read_model_lists(folders: Sequence[Path], beta: float, aligned: bool) -> Iterator[list[ModelList]]:
    """Yield each utterance's lists. One that some model lacks comes at the end, with the lists of the others."""
    aligned = aligned and all(map(has_alignments, folders))

    def read(model: int, folder: Path) -> Iterator[ModelList]:
        weights = first_pass_weights(folder)
        for nbest, paths in read_lists(folder, aligned):
            yield ModelList(model, nbest, paths, posteriors_of(beta * first_pass_totals(nbest, weights)))

    waiting: dict[str, list[ModelList]] = {}
    readers = [read(model, folder) for model, folder in enumerate(folders)]
    while model_lists := [model_list for reader in readers if (model_list := next(reader, None))]:
        for model_list in model_lists:
            waiting.setdefault(key := model_list.nbest.utterance, []).append(model_list)
            if len(waiting[key]) == len(folders):
                yield sorted(waiting.pop(key), key=lambda model_list: model_list.model)
    for rest in waiting.values():
        yield sorted(rest, key=lambda model_list: model_list.model)


def vote_on_best(model_lists: list[ModelList], importances: Floats) -> list[str]:
    """Return the sentence that a vote on each word makes of the models' best hypotheses."""
    return vote_words(
        [model_list.winner for model_list in model_lists], [importances[model_list.model] for model_list in model_lists]
    )


def combine(model_lists: list[ModelList], importances: Floats, method: str) -> tuple[NBest, Segmentation | None]:
    """Return the distinct sentences, best first. Each has the alignment of the model that believes in it most."""
    votes: dict[tuple[str, ...], list[tuple[float, int, int]]] = {}
    for place, model_list in enumerate(model_lists):
        shares = (importances[model_list.model] * model_list.posteriors).tolist()
        for words, share, rank in zip(model_list.nbest.sentences, shares, model_list.nbest.ranks, strict=True):
            votes.setdefault(tuple(words), []).append((share, place, rank))
    sentences, sums = [list(words) for words in votes], np.array([sum(v[0] for v in cast) for cast in votes.values()])
    posteriors = sums / sums.sum()
    if method == "risk":
        # Homophones tie, and the order of the lists must settle that, not the importances' rounding errors.
        costs = expected_errors(sentences, posteriors).round(9)
    else:
        costs = -np.log(np.maximum(posteriors, 1e-300))
    if method == "vote":  # Eq. (2), among the models' best hypotheses. The others follow the winner.
        winners = [model_list.winner for model_list in model_lists]
        running = np.array([words in winners for words in sentences])
        costs = np.where(running, costs, np.maximum(costs, costs[running].min() + 1e-3))
    order, ranks = np.argsort(costs, kind="stable"), list(range(1, len(costs) + 1))
    nbest = NBest(
        model_lists[0].nbest.utterance, ranks, [sentences[at] for at in order], np.zeros(len(costs)), costs[order]
    )
    if not (paths := [model_list.paths for model_list in model_lists if model_list.paths]):
        return nbest, None
    firsts, sources = offsets_of([len(part.offsets) - 1 for part in paths]), [max(cast) for cast in votes.values()]
    return nbest, Segmentation.join(paths).select([firsts[sources[at][1]] + sources[at][2] for at in order])
