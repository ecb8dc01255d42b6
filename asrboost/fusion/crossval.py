"""Fit the weights of score tables on some dev speakers, and count the errors on the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.fusion.combine import Scores, first_pass_terms
from asrboost.fusion.mbr import least_risk
from asrboost.fusion.mwer import FlatLists
from asrboost.fusion.weights import Risk, Weights
from asrboost.nbest.folder import NBest

FOLDS = 5
_SHARPNESS = 4
"""Held-out posteriors are sharpened, so that their expected errors are a smoothed count of the winners' errors."""


@dataclass(frozen=True)
class DevList:
    nbest: NBest
    scores: Scores
    errors: list[int]
    speaker: str


class CrossValidation:
    """A dev set in folds. Its scores are log posteriors, one for each hypothesis of all the lists end to end."""

    def __init__(self, dev: Sequence[DevList], first_pass: Weights, seed: int, characters: bool) -> None:
        self.names = sorted(dev[0].scores)
        self.first_pass = first_pass
        self.dev = dev
        self._characters = characters
        self._first_pass_scales = np.array(first_pass.scales)
        self._tables = {name: np.vstack([item.scores[name] for item in dev]) for name in self.names}
        self._folds = assign_folds([item.speaker for item in dev], seed)
        self._fitted: dict[tuple[tuple[str, ...], float], Floats] = {}

        terms = np.vstack([first_pass_terms(item.nbest) for item in dev])
        sizes = np.array([len(item.errors) for item in dev])
        errors = np.concatenate([item.errors for item in dev]).astype(float)
        unscaled = FlatLists(sizes, errors, (terms * self._first_pass_scales).sum(axis=1), terms)
        self._posterior_scale = unscaled.calibration()
        self.first_pass_scores = self._posterior_scale * unscaled.base
        self._lists = replace(unscaled, base=self.first_pass_scores)

    @property
    def risk(self) -> Risk:
        """The settings with which fitted weights choose by MBR."""
        return Risk(_rounded(self._posterior_scale), self._characters)

    def zero_weights(self) -> dict[str, list[float]]:
        return {name: [0.0] * table.shape[1] for name, table in self._tables.items()}

    def held_out_scores(self, names: tuple[str, ...], l2: float) -> Floats:
        """Return each hypothesis's score under weights for these tables that were fitted to the other folds."""
        lists = self._with_tables(names)
        fold_of_hypothesis = np.repeat(self._folds, lists.sizes)
        return lists.base + (lists.columns * self._fit_folds(names, l2)[fold_of_hypothesis]).sum(axis=1)

    def held_out_weights(self, names: tuple[str, ...], l2: float) -> dict[str, Weights]:
        """Return for each utterance the weights that were fitted to the other folds."""
        by_fold = [self._as_weights(names, values, None) for values in self._fit_folds(names, l2)]
        return {item.nbest.utterance: by_fold[fold] for item, fold in zip(self.dev, self._folds, strict=True)}

    def smoothed_errors(self, names: tuple[str, ...], l2: float) -> Floats:
        """Return each utterance's held-out errors, smoothed so that a small change of the scores shows."""
        return self._lists.risks(_SHARPNESS * self.held_out_scores(names, l2))

    def best_path_errors(self, scores: Floats) -> int:
        return int(self._lists.winners_errors(scores).sum())

    def mbr_errors(self, scores: Floats) -> int:
        by_list = np.split(scores, np.cumsum(self._lists.sizes)[:-1])
        errors = 0
        for item, totals in zip(self.dev, by_list, strict=True):
            errors += item.errors[least_risk(item.nbest.sentences, totals, self._characters)]
        return errors

    def fit(self, names: Sequence[str], l2: float, risk: Risk | None) -> Weights:
        """Fit weights for these tables to the whole dev set, on the scale of the first pass's own."""
        return self._as_weights(names, self._with_tables(names).fit(l2), risk)

    def _fit_folds(self, names: tuple[str, ...], l2: float) -> Floats:
        """Return (folds, columns): the values that were fitted without each fold."""
        if (names, l2) not in self._fitted:
            lists = self._with_tables(names)
            self._fitted[names, l2] = np.array([lists.select(self._folds != fold).fit(l2) for fold in range(FOLDS)])
        return self._fitted[names, l2]

    def _as_weights(self, names: Sequence[str], fitted: Floats, risk: Risk | None) -> Weights:
        values = fitted / self._posterior_scale
        end = len(self._first_pass_scales)
        lm_scale, acoustic_scale, word_penalty = map(_rounded, self._first_pass_scales + values[:end])
        scores = self.zero_weights()
        for name in names:
            start = end
            end += len(scores[name])
            scores[name] = [_rounded(value) for value in values[start:end]]
        return Weights(lm_scale, acoustic_scale, word_penalty, scores, risk)

    def _with_tables(self, names: Sequence[str]) -> FlatLists:
        tables = [self._tables[name] for name in names]
        return replace(self._lists, columns=np.hstack([self._lists.columns, *tables]))


def assign_folds(speakers: list[str], seed: int) -> Ints:
    """Return each utterance's fold. A speaker stays in one, where there are enough speakers."""
    has_enough_speakers = len(set(speakers)) >= FOLDS
    groups = np.unique(speakers, return_inverse=True)[1] if has_enough_speakers else np.arange(len(speakers))
    shuffled = np.random.default_rng(seed).permutation(groups.max() + 1)
    return shuffled[groups] % FOLDS


def variance_of_sum(gains: Floats) -> float:
    """Return the variance of the sum of the utterances' gains, which are taken to be independent."""
    return float(len(gains) * gains.var())


def evidence_of(gains: Floats) -> float:
    """Return the sum of the utterances' held-out gains, in standard errors."""
    # The added 1 keeps a gain of a fraction of one error, however steady, from counting as evidence.
    return float(gains.sum() / np.sqrt(variance_of_sum(gains) + 1))


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
