"""Boost a choice among rivals: gradient boosting of stumps under a softmax over each group of samples.

The stumps start from a linear model, since steps alone cannot follow a good score closely. Each round's stump is the
one that agrees best with the loss's gradient (Mason et al., 1999), and AdaBoost's own search finds it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.groups import Groups
from asrboost.base.modelfile import Bundle
from asrboost.base.threads import ThreadPool
from asrboost.stumps.binning import bin_in_memory, choose_thresholds
from asrboost.stumps.layout import lay_out
from asrboost.stumps.questions import useful_questions
from asrboost.stumps.search import StumpSearch

_BINS = 32
_LEARNING_RATE = 0.4
_L2_STRENGTH = 10.0
"""On the linear weights of standardised features, and on each vote."""
_PATIENCE = 40


@dataclass(frozen=True)
class ChoiceModel:
    """A sample's score is a weighted sum of its features, plus the vote of each stump whose threshold it exceeds."""

    weights: Floats
    features: Ints
    thresholds: Floats
    votes: Floats

    def score(self, features: Floats) -> Floats:
        """Return the score of each row of float32 (samples, features)."""
        return features @ self.weights + (features[:, self.features] > self.thresholds) @ self.votes

    def to_bundle(self) -> Bundle:
        return Bundle({}, dict(vars(self)))

    @staticmethod
    def from_bundle(bundle: Bundle, width: int) -> "ChoiceModel":
        """Rebuild a model of so many features."""
        model = ChoiceModel(**bundle.arrays)
        is_shaped = model.weights.shape == (width,) and model.features.shape == model.thresholds.shape
        is_finite = np.isfinite(model.weights).all() and np.isfinite(model.votes).all()
        is_within = model.features.dtype.kind == "i" and ((model.features >= 0) & (model.features < width)).all()
        if not (is_shaped and is_finite and is_within and model.votes.shape == model.features.shape):
            raise ValueError("its stumps do not fit its features")
        return model


@dataclass(frozen=True)
class Choices:
    """What a choice is learnt from."""

    features: Floats
    """float32 (samples, features). The first is a log probability, which training starts from."""
    groups: Groups
    is_right: Bools
    """A group may have several right samples. One with none teaches nothing."""
    folds: Ints
    """Each group's fold, counted from 0."""

    @cached_property
    def learns(self) -> Bools:
        """(groups, folds + 1): the groups that each fold's model learns from, and last those of the whole model."""
        has_answer = self.groups.sums(self.is_right.astype(int)) > 0
        return has_answer[:, None] & (self.folds[:, None] != np.arange(self.folds.max() + 2))

    def losses_and_slopes(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        """Return for (samples, models) scores each group's loss, minus its gradient, and the samples' probabilities."""
        probabilities = self.groups.softmax(scores)
        of_right = (probabilities + 1e-300) * self.is_right[:, None]
        totals = self.groups.sums(of_right)
        totals[totals == 0] = 1
        return -np.log(totals), of_right / self.groups.spread(totals) - probabilities, probabilities


def train_choice(choices: Choices, max_rounds: int) -> tuple[ChoiceModel, Floats]:
    """Return the model, and each sample's score under a model that did not learn from its fold.

    The folds' models are boosted side by side with the whole one, and their held-out loss decides the rounds.
    """
    weights = np.column_stack([_fit_linear(choices, learns) for learns in choices.learns.T])
    scores = choices.features @ weights
    groups = choices.groups
    own_fold = (np.arange(len(scores)), groups.spread(choices.folds))
    stumps: list[tuple[int, float, float]] = []
    best = (np.inf, 0, scores[own_fold])
    with ThreadPool(1) as pool:
        thresholds = choose_thresholds(choices.features, _BINS, pool)
        no_contexts = np.zeros((len(scores), 0))
        layout = lay_out(no_contexts, useful_questions(no_contexts, None))
        binned = bin_in_memory([(0, choices.features)], thresholds, layout, pool)
        search = StumpSearch(binned, layout, scores.shape[1], False, pool)
        for rounds in range(max_rounds + 1):
            losses, slopes, probabilities = choices.losses_and_slopes(scores)
            held_out_loss = losses[np.arange(len(losses)), choices.folds].sum()
            if held_out_loss < best[0]:
                best = (held_out_loss, rounds, scores[own_fold])
            if rounds == max_rounds or rounds - best[1] >= _PATIENCE:
                break
            slopes *= groups.spread(choices.learns)
            search.begin((slopes / np.maximum(np.abs(slopes).sum(axis=0), 1e-12)).astype(np.float32).__getitem__)
            found = search.search(np.arange(len(binned.tiles), dtype=np.int32))
            features = found.features[:, 0]
            cuts = thresholds[features, found.bins[:, 0]]
            is_above = choices.features[:, features] > cuts
            # Newton's step. The curvature in a group is the variance of the stump's answer.
            above = groups.sums(probabilities * is_above)
            curvatures = (above * (1 - above) * choices.learns).sum(axis=0)
            votes = _LEARNING_RATE * (slopes * is_above).sum(axis=0) / (curvatures + _L2_STRENGTH)
            scores = scores + votes * is_above
            stumps.append((features[-1], cuts[-1], votes[-1]))
    features, cuts, votes = np.array(stumps[: best[1]], float).reshape(-1, 3).T
    return ChoiceModel(weights[:, -1], features.astype(np.int32), cuts.astype(np.float32), votes), best[2]


def _fit_linear(choices: Choices, learns: Bools) -> Floats:
    """Return the weights with the least loss on some groups, under L2 regularisation toward the first feature alone."""
    from scipy.optimize import minimize

    groups = choices.groups
    features = choices.features.astype(float)
    centred = features - groups.spread(groups.sums(features) / np.diff(groups.offsets)[:, None])
    spreads = centred.std(axis=0)
    scales = np.divide(1, spreads, out=np.zeros_like(spreads), where=spreads > 1e-6)
    standardised = centred * scales
    counts = groups.spread(learns)

    def loss(shifts: Floats) -> tuple[float, Floats]:
        losses, slopes, _ = choices.losses_and_slopes((centred[:, 0] + standardised @ shifts)[:, None])
        value = losses[learns].sum() + _L2_STRENGTH / 2 * shifts @ shifts
        return value, _L2_STRENGTH * shifts - (slopes[:, 0] * counts) @ standardised

    shifts = minimize(loss, np.zeros(len(scales)), jac=True, method="L-BFGS-B", options={"ftol": 1e-6}).x
    return shifts * scales + (np.arange(len(scales)) == 0)
