"""How likely each word of the chosen hypothesis is to be right: a logistic regression on its posteriors."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

from asrboost.base.arrays import Bools, Floats
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.fusion.combine import Ranked, first_pass_totals
from asrboost.fusion.mbr import posteriors_of
from asrboost.fusion.weights import Weights
from asrboost.metrics.wer import Metric, Names, Texts, check_comparable
from asrboost.nbest.folder import NBest

FORMAT, VERSION = "asrboost-confidence", 1
CUES = ("bias", "rescored", "rescored_flatter", "first_pass_flatter", "letters", "sentence")
_VOTERS, _FLATTER, _PULL = 100, 0.35, 3.0
_UNTRAINED = np.array([0.0, 0.7, 0, 0, 0, 0])


def agreement(words: Sequence[str], other: Sequence[str]) -> list[bool]:
    """Tell which of ``words`` stand opposite themselves when aligned with ``other``."""
    same = [True] * len(words)
    for edit in Levenshtein.editops(words, other):
        if edit.tag != "insert":
            same[edit.src_pos] = False
    return same


def grade_words(chosen: Texts, references: Texts, metric: Metric, names: Names) -> Floats:
    """Return 1 for each right word of ``chosen`` and 0 for each wrong one, or NaN for one that scoring drops."""
    references = metric.filtered(references, "ref")
    check_comparable(references, metric.filtered(chosen, "hyp"), names)
    singles = [(key, [word]) for key, words in chosen.items() for word in words]
    filtered, grades = iter(metric.filter_lines(singles, "hyp")), []
    for key, words in chosen.items():
        parts = [metric.tokens(next(filtered)) for _ in words]
        same = iter(agreement([token for part in parts for token in part], metric.tokens(references[key])))
        grades += [min(islice(same, len(part)), default=np.nan) for part in parts]
    return np.array(grades, float)


def word_posteriors(nbest: NBest, winner: int, totals: Sequence[Floats]) -> Floats:
    """Return (words, totals). The likeliest hypotheses by the first of ``totals`` vote."""
    voters, words = np.argsort(-totals[0], kind="stable")[:_VOTERS], nbest.sentences[winner]
    votes = np.array([agreement(words, nbest.sentences[index]) for index in voters.tolist()], float)
    return votes.T @ np.column_stack([posteriors_of(scores[voters]) for scores in totals])


def cues_of(item: Ranked, first_pass: Weights) -> Floats:
    """Return (words, cues)."""
    totals = [item.totals, _FLATTER * item.totals, _FLATTER * first_pass_totals(item.nbest, first_pass)]
    shares = word_posteriors(item.nbest, item.winner, totals).clip(0.002, 0.998)
    letters, ones = np.log([len(word) for word in item.words]), np.ones(len(shares))
    return np.column_stack(
        [ones, np.log(shares / (1 - shares)), letters, ones * shares[:, 1].sum() / max(len(shares), 1)]
    )


def chance_of(log_odds: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def confidences(item: Ranked, first_pass: Weights, model: Floats | None) -> Floats:
    """Return each word's. With no model, it is the word's posterior."""
    if model is None:
        sure = word_posteriors(item.nbest, item.winner, [item.totals])[:, 0]
    else:
        sure = chance_of(cues_of(item, first_pass) @ model)
    return sure.clip(0.001, 0.999)


def fit_confidence(cues: Floats, right: Bools) -> Floats:
    """The pull keeps the weights finite where dev has few errors, or none."""
    from scipy.optimize import minimize

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds, shift = cues @ weights, weights - _UNTRAINED
        value = (np.logaddexp(0, odds) - right * odds).sum() + _PULL / 2 * shift @ shift
        return value, (chance_of(odds) - right) @ cues + _PULL * shift

    return minimize(loss, _UNTRAINED, jac=True, method="L-BFGS-B").x


def write_confidence(name: str | Path, weights: Floats) -> None:
    write_versioned_yaml(
        name, FORMAT, VERSION, {cue: float(f"{value:.5g}") for cue, value in zip(CUES, weights, strict=True)}
    )


def read_confidence(name: str | Path) -> Floats:
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        return np.asarray_chkfinite([float(content[cue]) for cue in CUES])
