"""Choose the weights of any number of score tables on a small dev set, without fitting its noise.

Every choice is judged by cross-validation. A table that does not clearly help gets a weight of
exactly zero, and if the whole does not beat the first pass, the first pass is kept.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.nbest.folder import NBest
from asrboost.nbest.fusion import Scores, first_pass_terms
from asrboost.nbest.posteriors import least_risk
from asrboost.nbest.risk import Lists
from asrboost.nbest.weights import Risk, Weights

FORMAT, VERSION = "asrboost-tuning", 1
FOLDS = 5
_PULLS = (30.0, 10.0, 3.0, 1.0)
_SCREENING_PULL = 3.0
_SHARPNESS = 4
"""Held-out posteriors are sharpened, so that their risk is a smoothed count of the winners' errors."""


@dataclass(frozen=True)
class DevList:
    nbest: NBest
    scores: Scores
    errors: list[int]
    speaker: str


@dataclass(frozen=True)
class Screen:
    min_evidence: float
    trusted: Collection[str] = ()
    """Tables that are known to help elsewhere. Once another has passed, any held-out gain will do for them."""


@dataclass(frozen=True)
class Tuning:
    weights: Weights
    evidence: dict[str, float]
    """By table, its held-out gain in standard errors."""
    first_pass_errors: int
    held_out_errors: int
    alone: dict[str, Weights] = field(default_factory=dict)
    without: dict[str, Weights] = field(default_factory=dict)
    """For each table that has a weight: the weights with it alone, and with the others alone."""


def tune_weights(
    dev: Sequence[DevList], first_pass: Weights, screen: Screen, seed: int, risk: Risk | None, details: bool = False
) -> Tuning:
    """With ``risk``, the least expected errors decide, unless the highest total does better on held-out lists.

    ``details`` asks for ``Tuning.alone`` and ``Tuning.without``, which cost two more fits a table.
    """
    start = np.array(first_pass.scales)
    terms = np.vstack([first_pass_terms(item.nbest) for item in dev])
    tables = {name: np.vstack([item.scores[name] for item in dev]) for name in sorted(dev[0].scores)}
    sizes, errors = np.array([len(item.errors) for item in dev]), np.concatenate([item.errors for item in dev])
    lists = Lists(sizes, errors.astype(float), (terms * start).sum(axis=1), terms)
    before, scale = int(lists.winners_errors(lists.base).sum()), lists.calibration()
    folds = assign_folds([item.speaker for item in dev], seed)
    zeros = {name: [0.0] * table.shape[1] for name, table in tables.items()}

    def using(names: Sequence[str]) -> Lists:
        return replace(lists, base=scale * lists.base, columns=np.hstack([terms, *(tables[name] for name in names)]))

    @cache
    def held_out(names: tuple[str, ...], pull: float = _SCREENING_PULL) -> tuple[Floats, Floats]:
        """Return each utterance's smoothed errors, and the hypotheses' scores."""
        scores = _held_out(using(names), folds, pull)
        return lists.risks(_SHARPNESS * scores), scores

    def gain(name: str, beside: tuple[str, ...]) -> float:
        return _standard_gain(held_out(beside)[0] - held_out(tuple(sorted([*beside, name])))[0])

    kept, evidence = _screen(list(tables), gain, screen) if len(dev) >= FOLDS else ((), dict.fromkeys(tables, 0.0))
    if not kept:
        return Tuning(replace(first_pass, scores=zeros), evidence, before, before)
    pull = min(_PULLS, key=lambda pull: held_out(kept, pull)[0].sum())
    after = int(lists.winners_errors(scores := held_out(kept, pull)[1]).sum())
    if risk:
        parts = zip(dev, np.split(risk.scale * scores, np.cumsum(sizes)[:-1]), strict=True)
        careful = sum(item.errors[least_risk(item.nbest.sentences, part, risk.characters)] for item, part in parts)
        after, risk = (
            (careful, replace(risk, scale=float(f"{risk.scale * scale:.6g}"))) if careful < after else (after, None)
        )
    if after >= before:
        return Tuning(replace(first_pass, scores=zeros), evidence, before, before)

    def fitted(names: Sequence[str]) -> Weights:
        ends = np.cumsum([len(start), *(tables[name].shape[1] for name in names)])
        shift, *parts = np.split(using(names).fit(pull) / scale, ends[:-1])
        lm_scale, acoustic_scale, word_penalty = _rounded(start + shift)
        scores = zeros | {name: _rounded(part) for name, part in zip(names, parts, strict=True)}
        return Weights(lm_scale, acoustic_scale, word_penalty, scores, risk)

    alone = {name: fitted([name]) for name in kept if details}
    without = {name: fitted([other for other in kept if other != name]) for name in alone}
    return Tuning(fitted(kept), evidence, before, after, alone, without)


def _screen(
    names: list[str], gain: Callable[[str, tuple[str, ...]], float], screen: Screen
) -> tuple[tuple[str, ...], dict[str, float]]:
    """A table is tried alone, and if it fails, once more beside those that passed."""
    evidence = {name: gain(name, ()) for name in names}
    passed = tuple(name for name in names if evidence[name] >= screen.min_evidence)
    if not passed:
        return passed, evidence
    evidence |= {name: gain(name, passed) for name in names if name not in passed}
    needed = {name: min(screen.min_evidence, 1e-9) if name in screen.trusted else screen.min_evidence for name in names}
    return tuple(name for name in names if evidence[name] >= needed[name]), evidence


def write_tuning(name: str | Path, tuning: Tuning) -> None:
    content = {key: value for key, value in asdict(tuning).items() if key != "weights"}
    write_versioned_yaml(
        name, FORMAT, VERSION, content | {"evidence": {k: round(v, 2) for k, v in tuning.evidence.items()}}
    )


def read_tuning(name: Path, weights: Weights) -> Tuning:
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        alone, without = (
            {table: Weights.from_mapping(found) for table, found in content[key].items()}
            for key in ("alone", "without")
        )
        evidence = {table: float(value) for table, value in content["evidence"].items()}
        return Tuning(
            weights, evidence, int(content["first_pass_errors"]), int(content["held_out_errors"]), alone, without
        )


def assign_folds(speakers: list[str], seed: int) -> Ints:
    """Keep each speaker in one fold, where there are enough speakers."""
    groups = np.unique(speakers, return_inverse=True)[1] if len(set(speakers)) >= FOLDS else np.arange(len(speakers))
    return np.random.default_rng(seed).permutation(groups.max() + 1)[groups] % FOLDS


def _held_out(lists: Lists, folds: Ints, pull: float) -> Floats:
    """Return each hypothesis's score under weights that were fitted to the other folds."""
    weights = np.array([lists.select(folds != fold).fit(pull) for fold in range(FOLDS)])
    return lists.base + (lists.columns * weights[np.repeat(folds, lists.sizes)]).sum(axis=1)


def _standard_gain(gains: Floats) -> float:
    # The added 1 keeps a gain of a fraction of one error, however steady, from counting as evidence.
    return float(gains.sum() / np.sqrt(len(gains) * gains.var() + 1))


def _rounded(values: Floats) -> list[float]:
    return [float(f"{value:.6g}") for value in values]
