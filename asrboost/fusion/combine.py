"""Join N-best lists with score tables, and rank them."""

import logging
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.fusion.mbr import least_risk
from asrboost.fusion.weights import WHOLE_LATTICE, Weights, first_pass_weights, read_weights
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.tables import TableLookup
from asrboost.nbest.folder import NBest, read_nbest
from asrboost.nbest.word_choices import WordChoice

Scores = dict[str, Floats]
"""By the name of a table, (hypotheses, columns)."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ranked:
    """An N-best list with its fused scores and the chosen hypothesis."""

    nbest: NBest
    totals: Floats
    winner: int
    """Its index. If it won by its risk, it may not have the highest total."""
    lattice_posteriors: Floats | None = None
    """Its words' posteriors, end to end, where it was chosen on the whole lattice."""
    word_choice: WordChoice | None = None
    """What the chooser took from the list's network. The winner is then the hypothesis that is most like it."""

    @property
    def words(self) -> list[str]:
        return self.word_choice.words if self.word_choice else self.nbest.sentences[self.winner]

    @property
    def is_listed(self) -> bool:
        """Whether the words are the winner's own."""
        return self.words == self.nbest.sentences[self.winner]

    def log_posteriors(self, weights: Weights) -> Floats:
        """Return each hypothesis's log posterior, under the weights that gave the totals."""
        scaled = weights.posterior_scale * self.totals
        return scaled - np.logaddexp.reduce(scaled)

    @property
    def costs(self) -> Floats:
        """How far each hypothesis is behind the highest total. Only the winner's is 0, even in a tie."""
        costs = self.totals.max() - self.totals + 0.001
        costs[self.winner] = 0
        return costs


def join_scores(lists: Iterable[NBest], tables: dict[str, str]) -> Iterator[tuple[NBest, Scores]]:
    """Yield each list with its rows of the score tables.

    ``tables`` gives each name's rspecifier. Each must score every hypothesis, with the same width.
    """
    lookups = {name: TableLookup(rspecifier, SCORES) for name, rspecifier in tables.items()}
    widths: dict[str, int] = {}
    for nbest in lists:
        keys = nbest.keys if lookups else []
        yield nbest, {name: _pop_scores(lookup, keys, name, widths) for name, lookup in lookups.items()}
    for lookup in lookups.values():
        lookup.finish()


def _pop_scores(lookup: TableLookup[Floats], keys: list[str], name: str, widths: dict[str, int]) -> Floats:
    """Return (keys, columns). A table's first row sets its entry of ``widths``."""
    rows = []
    for key in keys:
        row = lookup.pop(key)
        if row is None or not len(row):
            raise InputError(f"{lookup.name} has no score for {key}. Was it made from this N-best folder?")
        width = widths.setdefault(name, len(row))
        if len(row) != width:
            raise InputError(f"{lookup.name}: {key} has {len(row)} scores, not {width}. Give all as many.")
        rows.append(row)
    scores = np.array(rows, np.float64)
    finite = np.isfinite(scores).all(axis=1)
    if not finite.all():
        raise InputError(f"{lookup.name}: {keys[finite.argmin()]} is NaN or infinite. Give a finite score.")
    return scores


def first_pass_terms(nbest: NBest) -> Floats:
    """Return (hypotheses, 3): what ``lm_scale``, ``acoustic_scale`` and ``word_penalty`` multiply."""
    terms = np.empty((len(nbest.sentences), 3))
    terms[:, 0] = nbest.lm_costs
    terms[:, 1] = nbest.ac_costs
    terms[:, 2] = list(map(len, nbest.sentences))
    return np.negative(terms, out=terms)


def first_pass_totals(nbest: NBest, weights: Weights) -> Floats:
    """Return each hypothesis's first-pass score under these weights. Higher is better."""
    return (first_pass_terms(nbest) * weights.scales).sum(axis=1)


def fused_totals(nbest: NBest, scores: Scores, weights: Weights) -> Floats:
    """Return each hypothesis's first-pass score plus its weighted scores from the tables."""
    totals = first_pass_totals(nbest, weights)
    for name, columns in scores.items():
        if columns.shape[1] != len(weights.scores[name]):
            raise InputError(
                f"the table {name} has {columns.shape[1]} columns, but {len(weights.scores[name])} weights. "
                "Make the scores as they were made for tuning."
            )
        totals += (columns * weights.scores[name]).sum(axis=1)
    return totals


def rank(nbest: NBest, scores: Scores, weights: Weights) -> int:
    """Return the index of the best whole sentence. The first pass's order settles ties."""
    return choose_sentence(nbest, scores, weights).winner


def rescore_lists(folder: Path, weights: str | None, tables: dict[str, str]) -> Iterator[Ranked]:
    """Rank each list of a folder by its fused scores.

    ``weights`` names their file. They are checked at once, and the lists are read on demand.
    """
    tuned = weights_for(folder, weights, tables)
    return (choose(nbest, scores, tuned) for nbest, scores in join_scores(read_nbest(folder), tables))


def choose(nbest: NBest, scores: Scores, weights: Weights) -> Ranked:
    """Return the words that the chooser took under these weights, if the list records them, or else its winner."""
    choice = nbest.word_choices.get(weights.fingerprint)
    if choice and choice.rank in nbest.ranks:
        return Ranked(nbest, fused_totals(nbest, scores, weights), nbest.ranks.index(choice.rank), word_choice=choice)
    return choose_sentence(nbest, scores, weights)


def choose_sentence(nbest: NBest, scores: Scores, weights: Weights) -> Ranked:
    """Add up a list's scores, and choose its winner."""
    totals = fused_totals(nbest, scores, weights)
    choice = nbest.choices.get(weights.fingerprint) if weights.search == WHOLE_LATTICE else None
    if choice and choice.rank in nbest.ranks:
        return Ranked(nbest, totals, nbest.ranks.index(choice.rank), choice.posteriors)
    risk = weights.risk
    winner = least_risk(nbest.sentences, risk.scale * totals, risk.characters) if risk else int(totals.argmax())
    return Ranked(nbest, totals, winner)


def weights_for(folder: Path, name: str | None, tables: Collection[str]) -> Weights:
    """Read weights that suit these tables. With no file, they are the first pass's."""
    weights = read_weights(name) if name else first_pass_weights(folder)
    fallback = weights.fallback
    while fallback and fallback.scores.keys() != set(tables):
        fallback = fallback.fallback
    if fallback:
        log.warning("%s also weights other tables, so its fallback for these is used", name)
        return fallback
    if unweighted := [table for table in tables if table not in weights.scores]:
        raise InputError(f"the table {unweighted[0]} has no weight. Run tune-weights with it, and pass --weights.")
    if missing := [table for table, values in weights.scores.items() if any(values) and table not in tables]:
        raise InputError(f"{name} weights the table {missing[0]}. Pass --scores {missing[0]}=RSPEC.")
    return weights
