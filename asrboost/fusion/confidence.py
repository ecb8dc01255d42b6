"""How likely each word of the chosen hypothesis is to be right: a logistic regression on its posteriors."""

from collections.abc import Sequence
from itertools import chain, islice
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

FORMAT = "asrboost-confidence"
VERSION = 1
CUES = ("bias", "rescored", "rescored_flatter", "first_pass_flatter", "letters", "sentence")
_MAX_HYPOTHESES = 100
FLAT_SCALE = 0.35
"""The scale on the scores that gives the flatter posteriors."""
_L2_STRENGTH = 3.0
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
    filtered = iter(metric.filter_lines(singles, "hyp"))
    grades = []
    for key, words in chosen.items():
        parts = [metric.tokens(next(filtered)) for _ in words]
        tokens = list(chain.from_iterable(parts))
        same = iter(agreement(tokens, metric.tokens(references[key])))
        # A word is right only if all of its tokens are.
        grades += [min(islice(same, len(part)), default=np.nan) for part in parts]
    return np.array(grades, float)


def word_posteriors(nbest: NBest, winner: int, totals: Sequence[Floats]) -> Floats:
    """Return the winner's word posteriors, (words, totals), over the likeliest hypotheses by ``totals[0]``."""
    likeliest = np.argsort(-totals[0], kind="stable")[:_MAX_HYPOTHESES]
    words = nbest.sentences[winner]
    agrees = np.array([agreement(words, nbest.sentences[index]) for index in likeliest.tolist()], float)
    return agrees.T @ np.column_stack([posteriors_of(scores[likeliest]) for scores in totals])


def _three_posteriors(item: Ranked, first_pass: Weights) -> Floats:
    """Return (words, 3): under the rescored totals, the same flattened, and the first pass's flattened."""
    if item.lattice_posteriors is not None and len(item.lattice_posteriors) == 3 * len(item.words):
        return item.lattice_posteriors.reshape(-1, 3)
    totals = [item.totals, FLAT_SCALE * item.totals, FLAT_SCALE * first_pass_totals(item.nbest, first_pass)]
    return word_posteriors(item.nbest, item.winner, totals)


def cues_of(item: Ranked, first_pass: Weights) -> Floats:
    """Return the regression's inputs for the chosen words, as (words, cues) in the order of ``CUES``."""
    posteriors = _three_posteriors(item, first_pass).clip(0.002, 0.998)
    bias = np.ones(len(posteriors))
    log_odds = np.log(posteriors / (1 - posteriors))
    log_letters = np.log([len(word) for word in item.words])
    sentence_mean = bias * posteriors[:, 1].sum() / max(len(posteriors), 1)
    return np.column_stack([bias, log_odds, log_letters, sentence_mean])


def chance_of(log_odds: Floats) -> Floats:
    """Return the logistic function, in a form that cannot overflow."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def confidences(item: Ranked, first_pass: Weights, model: Floats | None) -> Floats:
    """Return each chosen word's confidence. With no model, it is the word's posterior. The chooser has its own."""
    if item.word_choice:
        return item.word_choice.confidences
    if model is None:
        probabilities = _three_posteriors(item, first_pass)[:, 0]
    else:
        probabilities = chance_of(cues_of(item, first_pass) @ model)
    return probabilities.clip(0.001, 0.999)


def normalised_cross_entropy(chances: Floats, is_right: Bools) -> float:
    """Return NIST's NCE: 0 for confidences that tell no more than the error rate does, and 1 for perfect ones."""

    def entropy(values: Floats) -> float:
        bounded = values.clip(0.001, 0.999)
        return float(-np.log(np.where(is_right, bounded, 1 - bounded)).sum())

    return 1 - entropy(chances) / entropy(np.full(len(chances), is_right.mean()))


def fit_confidence(cues: Floats, right: Bools) -> Floats:
    """Fit the regression on the cues of ``CUES``."""
    return fit_logistic(cues, right, _UNTRAINED)


def fit_logistic(cues: Floats, right: Bools, start: Floats) -> Floats:
    """Fit a logistic regression. L2 regularisation toward ``start`` keeps it finite where dev has few errors."""
    from scipy.optimize import minimize

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = cues @ weights
        shift = weights - start
        value = (np.logaddexp(0, odds) - right * odds).sum() + _L2_STRENGTH / 2 * shift @ shift
        return value, (chance_of(odds) - right) @ cues + _L2_STRENGTH * shift

    return minimize(loss, start, jac=True, method="L-BFGS-B").x


def write_confidence(name: str | Path, weights: Floats) -> None:
    """Store the regression's weights under the names of their cues."""
    write_versioned_yaml(
        name, FORMAT, VERSION, {cue: float(f"{value:.5g}") for cue, value in zip(CUES, weights, strict=True)}
    )


def read_confidence(name: str | Path) -> Floats:
    """Return the stored weights in the order of ``CUES``."""
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        return np.asarray_chkfinite([float(content[cue]) for cue in CUES])
