"""Choose the weights of any number of score tables on a small dev set, without fitting its noise.

Every choice is judged by cross-validation. A table that does not clearly help gets a weight of exactly zero. If the
whole does not beat the baseline, which is the first pass with or without MBR, the baseline is kept.
"""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from asrboost.fusion.crossval import FOLDS, CrossValidation, DevList, evidence_of
from asrboost.fusion.dev_sets import DevLists, DevSet, Fit
from asrboost.fusion.tuning_record import Tuning
from asrboost.fusion.weights import FIRST_PASS_LISTS, WHOLE_LATTICE, Risk, Weights

_L2_STRENGTHS = (30.0, 10.0, 3.0, 1.0)
_SELECTION_L2 = 3.0
"""The L2 strength at which tables are compared."""
_MAX_DRAWS = 4
_SETTLED = 0.01
"""The drawing ends once the new winner is already listed for all but this fraction of the utterances."""
log = logging.getLogger(__name__)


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


def tune_weights(dev: DevSet, first_pass: Weights, options: TuningOptions) -> tuple[Tuning, list[DevList]]:
    """Return the weights with the fewest held-out errors and the evidence for them, and the lists that were drawn."""
    lists, unsettled = dev.draw(first_pass)
    validation = CrossValidation(lists, first_pass, options.seed, options.characters)
    # Lists that the scorers drew from a lattice would mislead the baseline's tuning.
    first_draw = validation if dev.search == WHOLE_LATTICE else None
    for draw in range(1, _MAX_DRAWS):
        if unsettled <= _SETTLED:
            break
        weights = validation.fit(validation.names, _SELECTION_L2, None)
        del validation, lists
        lists, unsettled = dev.draw(weights)
        validation = CrossValidation(lists, first_pass, options.seed, options.characters)
        log.info("draw %d: %.1f%% of the winners are new", draw, 100 * unsettled)
    if options.characters or len(lists) < FOLDS:  # MBR on a lattice counts words.
        return _tune(DevLists(lists), validation, validation, options), lists
    return _tune(dev, validation, first_draw or validation, options), lists


def _tune(dev: DevSet, validation: CrossValidation, first_draw: CrossValidation, options: TuningOptions) -> Tuning:
    untuned = _choose_baseline(dev, first_draw, options)
    if len(validation.dev) < FOLDS:
        return untuned
    tables, evidence = _select_tables(validation, options)
    untuned = replace(untuned, evidence=evidence)
    if not tables:
        return untuned

    l2 = min(_L2_STRENGTHS, key=lambda strength: validation.smoothed_errors(tables, strength).sum())
    risk, errors = _held_out_errors(dev, validation, (tables, l2), options)
    if first_draw is not validation:
        own_lists = DevLists(list(first_draw.dev), FIRST_PASS_LISTS)
        _, list_errors = _held_out_errors(own_lists, first_draw, (tables, l2), options)
        log.info("held-out errors: %d on the whole lattices, and %d on the first pass's lists", errors, list_errors)
        if list_errors < min(errors, untuned.held_out_errors):
            return _with_baseline(_tune(own_lists, first_draw, first_draw, options), untuned)

    def fit(names: Sequence[str]) -> Weights:
        return replace(validation.fit(names, l2, risk), search=dev.search)

    ablated = tables if options.ablations else ()
    alone = {name: fit([name]) for name in ablated}
    without = {name: fit([other for other in tables if other != name]) for name in ablated}
    tuning = replace(untuned, weights=fit(tables), held_out_errors=errors, alone=alone, without=without)
    return _with_baseline(tuning, untuned)


def _held_out_errors(
    dev: DevSet, validation: CrossValidation, fit: Fit, options: TuningOptions
) -> tuple[Risk | None, int]:
    """Return the settings of MBR if it beats the best path, and the errors of the better of the two."""
    errors = validation.best_path_errors(validation.held_out_scores(*fit))
    risk, mbr_errors = dev.choose_by_mbr(validation, fit) if options.mbr else (None, errors)
    return (risk, mbr_errors) if mbr_errors < errors else (None, errors)


def tune_fallbacks(
    dev: Sequence[DevList], first_pass: Weights, options: TuningOptions, table_sets: Sequence[Sequence[str]]
) -> Weights | None:
    """Return weights for the first set of tables that is not empty, with those for the next set as their fallback."""
    options = replace(options, trusted=(), ablations=False)
    weights = None
    for names in filter(None, reversed(table_sets)):
        fewer = [replace(item, scores={name: item.scores[name] for name in names}) for item in dev]
        tuning, _ = tune_weights(DevLists(fewer), first_pass, options)
        weights = replace(tuning.weights, fallback=weights)
    return weights


def keep_unless_beaten(on_lattices: Tuning, on_lists: Tuning) -> Tuning:
    """Return the tuning of lists drawn from the lattices, if a table that the lattices lack makes it the better."""
    further = [name for name in on_lists.weights.scores if name not in on_lattices.weights.scores]
    if any(any(on_lists.weights.scores[name]) for name in further):
        return _with_baseline(on_lists, on_lattices)
    return _with_zeros(on_lattices, on_lists)


def _with_baseline(tuning: Tuning, other: Tuning) -> Tuning:
    """Count a tuning's gain from another's baseline. If it does not beat that other tuning, the other stands."""
    if tuning.held_out_errors >= other.held_out_errors:
        return _with_zeros(other, tuning)
    weights = replace(tuning.weights, first_pass_mbr=other.weights.first_pass_mbr, baseline=other.weights.baseline)
    return replace(tuning, weights=weights, first_pass_errors=other.first_pass_errors, mbr_errors=other.mbr_errors)


def _with_zeros(tuning: Tuning, other: Tuning) -> Tuning:
    """Give a weight of zero to the tables that only another tuning has."""
    zeros = {name: [0.0] * len(values) for name, values in other.weights.scores.items()}
    weights = replace(tuning.weights, scores=zeros | tuning.weights.scores)
    return replace(tuning, weights=weights, evidence=other.evidence | tuning.evidence)


def with_priors(tuning: Tuning, priors: dict[str, float], min_evidence: float) -> Weights:
    """Give its prior weight, in nats, to each of these tables that has none, unless dev shows that it clearly harms."""
    weights = tuning.weights
    risk = weights.first_pass_mbr and weights.first_pass_mbr.risk
    scores = dict(weights.scores)
    for name, prior in priors.items():
        if not any(scores[name]) and tuning.evidence.get(name, 0) > -min_evidence:
            scores[name] = [prior / (risk.scale if risk else 1)] * len(scores[name])
    return replace(weights, scores=scores)


def _choose_baseline(dev: DevSet, validation: CrossValidation, options: TuningOptions) -> Tuning:
    """Return the tuning that gives no table a weight: the first pass, with MBR if that is better on dev.

    The rescored system has its LM weight and word penalty tuned again, so the first pass with MBR may too.
    """
    best_path_errors = validation.best_path_errors(validation.first_pass_scores)
    risk, mbr_errors = dev.choose_by_mbr(validation, None)
    mbr = replace(validation.first_pass, risk=risk, search=dev.search)
    if len(validation.dev) >= FOLDS:
        risk, retuned_errors = dev.choose_by_mbr(validation, ((), _SELECTION_L2))
        if retuned_errors < mbr_errors:
            mbr = replace(validation.fit((), _SELECTION_L2, risk), scores={}, search=dev.search)
            mbr_errors = retuned_errors
    if options.mbr and mbr_errors < best_path_errors:
        weights = replace(mbr, baseline="first_pass_mbr")
        errors = mbr_errors
    else:
        weights = replace(validation.first_pass, baseline="first_pass", search=dev.search)
        errors = best_path_errors
    zeros = validation.zero_weights()
    weights = replace(weights, scores=zeros, first_pass_mbr=mbr)
    return Tuning(weights, dict.fromkeys(zeros, 0.0), best_path_errors, mbr_errors, errors)


def _select_tables(validation: CrossValidation, options: TuningOptions) -> tuple[tuple[str, ...], dict[str, float]]:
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
        best = min(choices, key=lambda names: validation.smoothed_errors(names, _SELECTION_L2).sum())
        if best == tables:
            break
        tables = best
    return tables


def _evidence_for(validation: CrossValidation, name: str, others: tuple[str, ...]) -> float:
    """Return the held-out gain from adding a table to others, in standard errors."""
    before = validation.smoothed_errors(others, _SELECTION_L2)
    after = validation.smoothed_errors(tuple(sorted([*others, name])), _SELECTION_L2)
    return evidence_of(before - after)
