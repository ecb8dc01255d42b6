"""Choose the weights of any number of score tables on a small dev set, without fitting its noise.

Every choice is judged by cross-validation. A table that does not clearly help gets a weight of exactly zero. If the
whole does not beat the baseline, which is the first pass with or without MBR, the baseline is kept.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from asrboost.fusion.crossval import FOLDS, CrossValidation, DevList
from asrboost.fusion.tuning_record import Tuning
from asrboost.fusion.weights import Weights

_L2_STRENGTHS = (30.0, 10.0, 3.0, 1.0)
SELECTION_L2 = 3.0
"""The L2 strength at which tables are compared."""


@dataclass(frozen=True)
class TuningOptions:
    min_evidence: float = 2.0
    """The standard errors by which a table must lower the held-out errors."""
    trusted: Collection[str] = ()
    """Tables that are known to help elsewhere. Once another has passed, any held-out gain will do for them."""
    mbr: bool = True
    characters: bool = False
    """Whether MBR counts characters instead of words."""
    seed: int = 0
    ablations: bool = False
    """Whether to fit ``Tuning.alone`` and ``Tuning.without``, which costs two more fits a table."""


def tune_weights(dev: Sequence[DevList], first_pass: Weights, options: TuningOptions) -> Tuning:
    """Return the weights with the fewest held-out errors, and the evidence for them."""
    validation = CrossValidation(dev, first_pass, options.seed, options.characters)
    untuned = _choose_baseline(validation, first_pass, options)
    if len(dev) < FOLDS:
        return untuned
    tables, evidence = select_tables(validation, options)
    untuned = replace(untuned, evidence=evidence)
    if not tables:
        return untuned

    l2 = choose_l2(validation, tables)
    scores = validation.held_out_scores(tables, l2)
    best_path_errors = validation.best_path_errors(scores)
    mbr_errors = validation.mbr_errors(scores) if options.mbr else best_path_errors
    errors = min(best_path_errors, mbr_errors)
    if errors >= untuned.held_out_errors:
        return untuned

    risk = validation.risk if mbr_errors < best_path_errors else None
    alone, without = fit_ablations(tables if options.ablations else (), lambda names: validation.fit(names, l2, risk))
    weights = replace(
        validation.fit(tables, l2, risk),
        first_pass_mbr=untuned.weights.first_pass_mbr,
        baseline=untuned.weights.baseline,
    )
    return replace(untuned, weights=weights, held_out_errors=errors, alone=alone, without=without)


def tune_fallbacks(
    dev: Sequence[DevList], first_pass: Weights, options: TuningOptions, table_sets: Sequence[Sequence[str]]
) -> Weights | None:
    """Return weights for the first set of tables that is not empty, with those for the next set as their fallback."""
    options = replace(options, trusted=(), ablations=False)
    weights = None
    for names in filter(None, reversed(table_sets)):
        fewer = [replace(item, scores={name: item.scores[name] for name in names}) for item in dev]
        weights = replace(tune_weights(fewer, first_pass, options).weights, fallback=weights)
    return weights


def with_priors(tuning: Tuning, priors: dict[str, float], min_evidence: float) -> Weights:
    """Give its prior weight, in nats, to each of these tables that has none, unless dev shows that it clearly harms."""
    weights = tuning.weights
    risk = weights.first_pass_mbr and weights.first_pass_mbr.risk
    scores = dict(weights.scores)
    for name, prior in priors.items():
        if not any(scores[name]) and tuning.evidence.get(name, 0) > -min_evidence:
            scores[name] = [prior / (risk.scale if risk else 1)] * len(scores[name])
    return replace(weights, scores=scores)


def choose_l2(validation: CrossValidation, tables: tuple[str, ...]) -> float:
    """Return the strength of the L2 regularisation with the fewest held-out errors."""
    return min(_L2_STRENGTHS, key=lambda strength: validation.smoothed_errors(tables, strength).sum())


def fit_ablations(
    tables: Sequence[str], fit: Callable[[Sequence[str]], Weights]
) -> tuple[dict[str, Weights], dict[str, Weights]]:
    """Return the weights with each table alone, and the weights without each."""
    alone = {name: fit([name]) for name in tables}
    without = {name: fit([other for other in tables if other != name]) for name in tables}
    return alone, without


def _choose_baseline(validation: CrossValidation, first_pass: Weights, options: TuningOptions) -> Tuning:
    """Return the tuning that gives no table a weight: the first pass, with MBR if that is better on dev."""
    best_path_errors = validation.best_path_errors(validation.first_pass_scores)
    mbr, mbr_errors = _tune_first_pass_mbr(validation, first_pass)
    zeros = validation.zero_weights()
    if options.mbr and mbr_errors < best_path_errors:
        weights = replace(mbr, scores=zeros, first_pass_mbr=mbr, baseline="first_pass_mbr")
        errors = mbr_errors
    else:
        weights = replace(first_pass, scores=zeros, first_pass_mbr=mbr, baseline="first_pass")
        errors = best_path_errors
    return Tuning(weights, dict.fromkeys(zeros, 0.0), best_path_errors, mbr_errors, errors)


def _tune_first_pass_mbr(validation: CrossValidation, first_pass: Weights) -> tuple[Weights, int]:
    """Return the first pass's weights for MBR, and their dev errors.

    The rescored system has its LM weight and word penalty tuned again, so the baseline may too.
    """
    errors = validation.mbr_errors(validation.first_pass_scores)
    if validation.num_lists >= FOLDS:
        retuned_errors = validation.mbr_errors(validation.held_out_scores((), SELECTION_L2))
        if retuned_errors < errors:
            return replace(validation.fit((), SELECTION_L2, validation.risk), scores={}), retuned_errors
    return replace(first_pass, risk=validation.risk), errors


def select_tables(validation: CrossValidation, options: TuningOptions) -> tuple[tuple[str, ...], dict[str, float]]:
    """Return the tables that help, and each one's evidence. One that fails alone is tried beside those that passed."""
    evidence = {name: _evidence_for(validation, name, ()) for name in validation.names}
    passed = tuple(name for name in evidence if evidence[name] >= options.min_evidence)
    if not passed:
        return passed, evidence
    selected = list(passed)
    for name in validation.names:
        if name in passed:
            continue
        evidence[name] = _evidence_for(validation, name, passed)
        is_trusted_gain = name in options.trusted and evidence[name] > 0
        if is_trusted_gain or evidence[name] >= options.min_evidence:
            selected.append(name)
    return _drop_redundant(validation, tuple(sorted(selected))), evidence


def _drop_redundant(validation: CrossValidation, tables: tuple[str, ...]) -> tuple[str, ...]:
    """Drop one table after another, while the held-out errors are lower without it."""
    while len(tables) > 1:
        choices = [tables, *combinations(tables, len(tables) - 1)]
        best = min(choices, key=lambda names: validation.smoothed_errors(names, SELECTION_L2).sum())
        if best == tables:
            break
        tables = best
    return tables


def _evidence_for(validation: CrossValidation, name: str, others: tuple[str, ...]) -> float:
    """Return the held-out gain from adding a table to others, in standard errors."""
    before = validation.smoothed_errors(others, SELECTION_L2)
    after = validation.smoothed_errors(tuple(sorted([*others, name])), SELECTION_L2)
    gains = before - after
    # The added 1 keeps a gain of a fraction of one error, however steady, from counting as evidence.
    return float(gains.sum() / np.sqrt(len(gains) * gains.var() + 1))
