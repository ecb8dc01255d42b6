"""Tune weights for whole lattices: on lists that are drawn again from the rescored lattices, until they settle."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.fusion.crossval import FOLDS, CrossValidation, DevList
from asrboost.fusion.scored_lattices import ScoredLattice
from asrboost.fusion.tuning import SELECTION_L2, TuningOptions, choose_l2, fit_ablations, select_tables, tune_weights
from asrboost.fusion.tuning_record import Tuning
from asrboost.fusion.weights import FIRST_PASS_LISTS, WHOLE_LATTICE, Risk, Weights
from asrboost.metrics.wer import Metric, Names, Texts

_MAX_DRAWS = 4
_SETTLED = 0.01
"""The drawing ends once the new best path is already listed for all but this fraction of the utterances."""
_POSTERIOR_SCALES = (0.25, 0.35, 0.5, 0.7, 1.0)
"""MWER sharpens the posteriors, so MBR tries these factors on them. The baseline tries the same."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DevLattices:
    read: Callable[[], Iterable[ScoredLattice]]
    """Yields the lattices that have a reference, anew at each call."""
    references: Texts
    speakers: Mapping[str, str]
    metric: Metric
    names: Names
    sentence_columns: Mapping[str, Sequence[int]]
    """By table, the columns that are no sums along a path. They get no weight."""

    def count_errors(self, choose: Callable[[ScoredLattice], list[Ints]]) -> Ints:
        """``choose`` gives a lattice's path under each of some systems. Return the errors of each system."""
        sentences = {item.utterance: [item.sentence(path) for path in choose(item)] for item in self.read()}
        return np.sum(list(self.metric.errors(self.references, sentences, self.names).values()), axis=0)


class _Pool:
    """The distinct sentences that have been drawn from each lattice, with the first pass's own at the front."""

    def __init__(self, dev: DevLattices, count: int) -> None:
        self._dev = dev
        self._count = count
        self._paths: dict[str, dict[bytes, Ints]] = {}

    def draw(self, weights: Weights) -> tuple[list[DevList], float]:
        """Add the best paths under these weights. Return the lists, and the fraction whose best path is new."""
        lists = {}
        new_winners = 0
        for item in self._dev.read():
            known = self._paths.setdefault(item.utterance, {})
            for index, path in enumerate(item.best_paths(weights, self._count)):
                words = item.lattice.words[path]
                key = words[words != 0].tobytes()
                new_winners += index == 0 and key not in known
                known.setdefault(key, path)
            nbest, scores = item.as_list(list(known.values()))
            for name, columns in self._dev.sentence_columns.items():
                scores[name][:, columns] = 0
            lists[item.utterance] = (nbest, scores)
        sentences = {key: nbest.sentences for key, (nbest, _) in lists.items()}
        errors = self._dev.metric.errors(self._dev.references, sentences, self._dev.names)
        dev = [DevList(*lists[key], errors[key], self._dev.speakers.get(key, key)) for key in sorted(lists)]
        return dev, new_winners / len(dev)


def tune_on_lattices(
    dev: DevLattices, first_pass: Weights, count: int, options: TuningOptions
) -> tuple[Tuning, list[DevList]]:
    """Return the tuning with the fewest held-out errors, and the lists of ``count`` sentences a draw that it used."""
    pool = _Pool(dev, count)
    first_pass_lists, _ = pool.draw(first_pass)
    lists = first_pass_lists
    validation = CrossValidation(lists, first_pass, options.seed, options.characters)
    first_pass_validation = validation  # Lists that the scorers drew would mislead the baseline's tuning.
    for draw in range(1, _MAX_DRAWS):
        lists, unsettled = pool.draw(validation.fit(validation.names, SELECTION_L2, None))
        validation = CrossValidation(lists, first_pass, options.seed, options.characters)
        log.info("draw %d: %.1f%% of the best paths are new", draw, 100 * unsettled)
        if unsettled <= _SETTLED:
            break
    if options.characters or len(lists) < FOLDS:  # MBR on a lattice counts words.
        return tune_weights(lists, first_pass, options), lists

    untuned = _choose_baseline(dev, first_pass_validation, first_pass, options)
    tables, evidence = select_tables(validation, options)
    untuned = replace(untuned, evidence=evidence)
    if not tables:
        return untuned, lists
    l2 = choose_l2(validation, tables)
    errors = validation.best_path_errors(validation.held_out_scores(tables, l2))
    risk = None
    if options.mbr:
        mbr_risk, mbr_errors = _tune_mbr(dev, validation.held_out_weights(tables, l2), validation.risk)
        if mbr_errors < errors:
            risk = mbr_risk
            errors = mbr_errors

    list_errors = _errors_on_lists(first_pass_validation, tables, l2, options)
    log.info("held-out errors: %d on the whole lattices, and %d on the first pass's lists", errors, list_errors)
    if min(errors, list_errors) >= untuned.held_out_errors:
        return untuned, lists
    if list_errors < errors:
        tuning = tune_weights(first_pass_lists, first_pass, options)
        return _with_baseline(replace(tuning, weights=replace(tuning.weights, search=FIRST_PASS_LISTS)), untuned), lists

    def fit(names: Sequence[str]) -> Weights:
        return replace(validation.fit(names, l2, risk), search=WHOLE_LATTICE)

    alone, without = fit_ablations(tables if options.ablations else (), fit)
    tuning = replace(untuned, weights=fit(tables), held_out_errors=errors, alone=alone, without=without)
    return _with_baseline(tuning, untuned), lists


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


def _choose_baseline(
    dev: DevLattices, validation: CrossValidation, first_pass: Weights, options: TuningOptions
) -> Tuning:
    """Return the tuning that gives no table a weight. Its MBR is on the lattice, like the rescored system's."""
    best_path_errors = validation.best_path_errors(validation.first_pass_scores)
    retuned = validation.held_out_weights((), SELECTION_L2)
    risk, mbr_errors = _tune_mbr(dev, dict.fromkeys(retuned, first_pass), validation.risk)
    mbr = replace(first_pass, risk=risk, search=WHOLE_LATTICE)
    risk, retuned_errors = _tune_mbr(dev, retuned, validation.risk)
    if retuned_errors < mbr_errors:
        mbr = replace(validation.fit((), SELECTION_L2, risk), scores={}, search=WHOLE_LATTICE)
        mbr_errors = retuned_errors
    zeros = validation.zero_weights()
    if options.mbr and mbr_errors < best_path_errors:
        weights = replace(mbr, scores=zeros, first_pass_mbr=mbr, baseline="first_pass_mbr")
        errors = mbr_errors
    else:
        weights = replace(first_pass, scores=zeros, first_pass_mbr=mbr, baseline="first_pass", search=WHOLE_LATTICE)
        errors = best_path_errors
    return Tuning(weights, dict.fromkeys(zeros, 0.0), best_path_errors, mbr_errors, errors)


def _tune_mbr(dev: DevLattices, weights: Mapping[str, Weights], calibrated: Risk) -> tuple[Risk, int]:
    """Return the scale of the posteriors with which MBR does best, and its errors. ``weights`` are by utterance."""
    risks = [replace(calibrated, scale=float(f"{factor * calibrated.scale:.6g}")) for factor in _POSTERIOR_SCALES]
    errors = dev.count_errors(lambda item: [item.choose(replace(weights[item.utterance], risk=risk)) for risk in risks])
    log.info("MBR makes %s errors as the posteriors sharpen", ", ".join(map(str, errors)))
    # One count is noisy, so each scale is judged with its neighbours.
    smoothed = np.convolve(np.pad(errors, 1, "edge"), [1, 2, 1], "valid")
    best = int(smoothed.argmin())
    return risks[best], int(errors[best])


def _errors_on_lists(validation: CrossValidation, tables: tuple[str, ...], l2: float, options: TuningOptions) -> int:
    scores = validation.held_out_scores(tables, l2)
    errors = validation.best_path_errors(scores)
    return min(errors, validation.mbr_errors(scores)) if options.mbr else errors
