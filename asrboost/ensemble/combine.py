"""Pool several models' lists of one utterance into one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, offsets_of
from asrboost.ensemble.rover import vote_words
from asrboost.nbest.folder import NBest, first_pass_weights, has_alignments, read_lists
from asrboost.nbest.fusion import first_pass_totals
from asrboost.nbest.posteriors import expected_errors, posteriors_of
from asrboost.nbest.segments import Segmentation


@dataclass(frozen=True)
class Ballot:
    """One model's list."""

    model: int
    nbest: NBest
    paths: Segmentation | None
    posteriors: Floats

    @property
    def winner(self) -> list[str]:
        return self.nbest.sentences[int(self.posteriors.argmax())]


def read_ballots(folders: Sequence[Path], beta: float, aligned: bool) -> Iterator[list[Ballot]]:
    """Yield each utterance's lists. One that some model lacks comes at the end, with the lists of the others."""
    aligned = aligned and all(map(has_alignments, folders))

    def read(model: int, folder: Path) -> Iterator[Ballot]:
        weights = first_pass_weights(folder)
        for nbest, paths in read_lists(folder, aligned):
            yield Ballot(model, nbest, paths, posteriors_of(beta * first_pass_totals(nbest, weights)))

    waiting: dict[str, list[Ballot]] = {}
    readers = [read(model, folder) for model, folder in enumerate(folders)]
    while ballots := [ballot for reader in readers if (ballot := next(reader, None))]:
        for ballot in ballots:
            waiting.setdefault(key := ballot.nbest.utterance, []).append(ballot)
            if len(waiting[key]) == len(folders):
                yield sorted(waiting.pop(key), key=lambda ballot: ballot.model)
    for rest in waiting.values():
        yield sorted(rest, key=lambda ballot: ballot.model)


def vote_on_best(ballots: list[Ballot], importances: Floats) -> list[str]:
    """Return the sentence that a vote on each word makes of the models' best hypotheses."""
    return vote_words([ballot.winner for ballot in ballots], [importances[ballot.model] for ballot in ballots])


def combine(ballots: list[Ballot], importances: Floats, method: str) -> tuple[NBest, Segmentation | None]:
    """Return the distinct sentences, best first. Each has the alignment of the model that believes in it most."""
    votes: dict[tuple[str, ...], list[tuple[float, int, int]]] = {}
    for place, ballot in enumerate(ballots):
        shares = (importances[ballot.model] * ballot.posteriors).tolist()
        for words, share, rank in zip(ballot.nbest.sentences, shares, ballot.nbest.ranks, strict=True):
            votes.setdefault(tuple(words), []).append((share, place, rank))
    sentences, sums = [list(words) for words in votes], np.array([sum(v[0] for v in cast) for cast in votes.values()])
    posteriors = sums / sums.sum()
    if method == "risk":
        # Homophones tie, and the order of the lists must settle that, not the importances' rounding errors.
        costs = expected_errors(sentences, posteriors).round(9)
    else:
        costs = -np.log(np.maximum(posteriors, 1e-300))
    if method == "vote":  # Eq. (2), among the models' best hypotheses. The others follow the winner.
        winners = [ballot.winner for ballot in ballots]
        running = np.array([words in winners for words in sentences])
        costs = np.where(running, costs, np.maximum(costs, costs[running].min() + 1e-3))
    order, ranks = np.argsort(costs, kind="stable"), list(range(1, len(costs) + 1))
    nbest = NBest(
        ballots[0].nbest.utterance, ranks, [sentences[at] for at in order], np.zeros(len(costs)), costs[order]
    )
    if not (paths := [ballot.paths for ballot in ballots if ballot.paths]):
        return nbest, None
    firsts, sources = offsets_of([len(part.offsets) - 1 for part in paths]), [max(cast) for cast in votes.values()]
    return nbest, Segmentation.join(paths).select([firsts[sources[at][1]] + sources[at][2] for at in order])
