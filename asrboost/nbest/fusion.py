"""Join N-best lists with score tables, and rank them."""

from collections.abc import Iterable, Iterator

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.tables import TableLookup
from asrboost.nbest.folder import NBest
from asrboost.nbest.weights import Weights

Scores = dict[str, Floats]
"""By the name of a table, (hypotheses, columns)."""


def join_scores(lists: Iterable[NBest], tables: dict[str, str]) -> Iterator[tuple[NBest, Scores]]:
    """``tables`` gives each name's rspecifier. Each must score every hypothesis, with the same width."""
    lookups = {name: TableLookup(rspecifier, SCORES) for name, rspecifier in tables.items()}
    widths: dict[str, int] = {}
    for nbest in lists:
        scores: Scores = {}
        keys = nbest.keys
        for name, lookup in lookups.items():
            rows = []
            for key in keys:
                row = lookup.pop(key)
                if row is None or not len(row):
                    raise InputError(f"{lookup.name} has no score for {key}. Was it made from this N-best folder?")
                if len(row) != widths.setdefault(name, len(row)):
                    raise InputError(
                        f"{lookup.name}: {key} has {len(row)} scores, not {widths[name]}. Give all as many."
                    )
                rows.append(row)
            scores[name] = np.array(rows, np.float64)
            if not (finite := np.isfinite(scores[name]).all(axis=1)).all():
                raise InputError(f"{lookup.name}: {keys[finite.argmin()]} is NaN or infinite. Give a finite score.")
        yield nbest, scores
    for lookup in lookups.values():
        lookup.finish()


def first_pass_terms(nbest: NBest) -> Floats:
    """Return (hypotheses, 3): what ``lm_scale``, ``acoustic_scale`` and ``word_penalty`` multiply."""
    return -np.column_stack([nbest.lm_costs, nbest.ac_costs, [len(words) for words in nbest.sentences]])


def first_pass_totals(nbest: NBest, weights: Weights) -> Floats:
    return (first_pass_terms(nbest) * [weights.lm_scale, weights.acoustic_scale, weights.word_penalty]).sum(axis=1)


def rank(nbest: NBest, scores: Scores, weights: Weights) -> int:
    """Return the index of the winner. The first pass's order settles ties."""
    totals = first_pass_totals(nbest, weights)
    for name, columns in scores.items():
        if columns.shape[1] != len(weights.scores[name]):
            raise InputError(
                f"the table {name} has {columns.shape[1]} columns, but {len(weights.scores[name])} weights. "
                "Make the scores as they were made for tuning."
            )
        totals += (columns * weights.scores[name]).sum(axis=1)
    return int(totals.argmax())
