"""Choose the weights of any number of score tables on a small dev set, without fitting its noise.

Every choice is judged by cross-validation. A table that does not clearly help gets a weight of
exactly zero, and if the whole does not beat the first pass, the first pass is kept.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.nbest.folder import NBest
from asrboost.nbest.fusion import Scores, first_pass_terms
from asrboost.nbest.risk import Lists
from asrboost.nbest.weights import Weights

FOLDS = 5
_PULLS = (30.0, 10.0, 3.0, 1.0)
_SCREENING_PULL = 3.0
_SHARPNESS = 4
"""Held-out posteriors are sharpened, so that their risk is a smoothed count of the winners' errors."""


@dataclass(frozen=True)
class DevList:
    terms: Floats
    scores: Scores
    errors: list[int]
    speaker: str

    @staticmethod
    def of(nbest: NBest, scores: Scores, errors: list[int], speaker: str) -> "DevList":
        return DevList(first_pass_terms(nbest), scores, errors, speaker)


@dataclass(frozen=True)
class Tuning:
    weights: Weights
    evidence: dict[str, float]
    """By table, its held-out gain in standard errors."""
    first_pass_errors: int
    held_out_errors: int


def tune_weights(dev: Sequence[DevList], first_pass: Weights, min_evidence: float, seed: int) -> Tuning:
    start = np.array([first_pass.lm_scale, first_pass.acoustic_scale, first_pass.word_penalty])
    terms = np.vstack([item.terms for item in dev])
    tables = {name: np.vstack([item.scores[name] for item in dev]) for name in sorted(dev[0].scores)}
    sizes, errors = np.array([len(item.errors) for item in dev]), np.concatenate([item.errors for item in dev])
    lists = Lists(sizes, errors.astype(float), (terms * start).sum(axis=1), terms)
    before = int(lists.winners_errors(lists.base).sum())
    scale = lists.calibration()
    folds = assign_folds([item.speaker for item in dev], seed)

    def using(names: list[str]) -> Lists:
        return replace(lists, base=scale * lists.base, columns=np.hstack([terms, *(tables[name] for name in names)]))

    # A table is tried alone, and if it fails, once more beside those that passed.
    kept: list[str] = []
    evidence = dict.fromkeys(tables, 0.0)
    for _ in range(2 if len(dev) >= FOLDS else 0):
        without = _held_out(using(kept), folds, _SCREENING_PULL)[0]
        for name in tables.keys() - kept:
            evidence[name] = _standard_gain(without - _held_out(using([*kept, name]), folds, _SCREENING_PULL)[0])
        kept = [name for name in tables if name in kept or evidence[name] >= min_evidence]
        if len(kept) in (0, len(tables)):
            break

    zeros = {name: [0.0] * table.shape[1] for name, table in tables.items()}
    if kept:
        trials = {pull: _held_out(using(kept), folds, pull) for pull in _PULLS}
        pull = min(trials, key=lambda pull: trials[pull][0].sum())
        if (after := int(trials[pull][1].sum())) < before:
            ends = np.cumsum([len(start), *(tables[name].shape[1] for name in kept)])
            shift, *parts = np.split(using(kept).fit(pull) / scale, ends[:-1])
            scores = zeros | {name: _rounded(part) for name, part in zip(kept, parts, strict=True)}
            lm_scale, acoustic_scale, word_penalty = _rounded(start + shift)
            return Tuning(Weights(lm_scale, acoustic_scale, word_penalty, scores), evidence, before, after)
    return Tuning(replace(first_pass, scores=zeros), evidence, before, before)


def assign_folds(speakers: list[str], seed: int) -> Ints:
    """Keep each speaker in one fold, where there are enough speakers."""
    groups = np.unique(speakers, return_inverse=True)[1] if len(set(speakers)) >= FOLDS else np.arange(len(speakers))
    return np.random.default_rng(seed).permutation(groups.max() + 1)[groups] % FOLDS


def _held_out(lists: Lists, folds: Ints, pull: float) -> tuple[Floats, Floats]:
    """Return each utterance's smoothed and true errors, under weights fitted to the other folds."""
    smoothed, counted = np.zeros((2, len(folds)))
    for fold in range(FOLDS):
        held = lists.select(folds == fold)
        scores = held.base + (held.columns * lists.select(folds != fold).fit(pull)).sum(axis=1)
        smoothed[folds == fold], counted[folds == fold] = held.risks(_SHARPNESS * scores), held.winners_errors(scores)
    return smoothed, counted


def _standard_gain(gains: Floats) -> float:
    # The added 1 keeps a gain of a fraction of one error, however steady, from counting as evidence.
    return float(gains.sum() / np.sqrt(len(gains) * gains.var() + 1))


def _rounded(values: Floats) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
