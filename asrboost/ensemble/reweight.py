"""Figures 1 and 2: the pseudo-loss, a model's importance, and the weights for the next model."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.ensemble.competitors import COMPETITORS, CORRECT, FRAMES

FORMAT, VERSION = "asrboost-importance", 1
_LEAST_LOSS = 1e-6
Competitors = Mapping[str, Floats]
Weighting = dict[str, Floats]
"""By utterance, one weight for each frame."""


@dataclass(frozen=True)
class Round:
    """What a round of boosting found about its model."""

    pseudo_loss: float
    importance: float
    """log(1 / c), where c = ε / (1 − ε). It is the model's vote."""
    last: bool
    """Boosting cannot go on: no utterance is wrong, or the model is no better than chance."""


@dataclass(frozen=True)
class CompetitorCounts:
    """How many competitors every utterance, and every frame, is taken to have.

    The paper's lists have one length. Ours end where the lattice does, so the shorter ones are padded with competitors
    of posterior 0. Without that, an item would be heavy for the length of its list, however sure and right it is.
    """

    utterance: int
    frame: int


def most_competitors(competitors: Competitors) -> CompetitorCounts:
    """Return the most competitors that any utterance has, and the most that any frame has."""
    counts = [(matrix[:, COMPETITORS] >= 0).sum(axis=1) for matrix in competitors.values()]
    return CompetitorCounts(
        utterance=max(int(rows[0]) for rows in counts),
        frame=max(int(rows[1:].max()) for rows in counts),
    )


def evaluate_model(
    competitors: Competitors, level: str, previous: Weighting, padding: CompetitorCounts | None
) -> Round:
    """Return a model's pseudo-loss and importance.

    The loss is a mean over utterances or frames, under the ``previous`` weights, which the model was trained with.
    """
    utterance_loss = utterance_weight = frame_loss = frame_weight = np.float64(0)
    for key, matrix in competitors.items():
        pair_losses, counts = _pair_losses(matrix, padding)
        losses = np.average(pair_losses, axis=1, weights=counts)
        weights = previous[key]
        utterance_loss += weights.mean() * losses[0]
        utterance_weight += weights.mean()
        frame_loss += float(weights @ _by_frame(matrix, losses))
        frame_weight += weights.sum()
    if not (utterance_weight and frame_weight):
        raise InputError("the previous weights are all 0. Give those that the model was trained with.")
    by_utterance = utterance_loss / utterance_weight
    by_frame = frame_loss / frame_weight
    loss = float({"utterance": by_utterance, "frame": by_frame, "both": (by_utterance + by_frame) / 2}[level])
    wrong = any(matrix[0, CORRECT] < matrix[0, COMPETITORS].max() for matrix in competitors.values())
    usable = min(max(loss, _LEAST_LOSS), 0.5)
    return Round(loss, math.log((1 - usable) / usable), not wrong or loss >= 0.5)


def new_weights(matrix: Floats, importance: float, level: str, padding: CompetitorCounts | None) -> Floats:
    """Return each frame's Σ c^(½(1 + P(correct) − P(competitor))), scaled so that a sure, right one weighs 1.

    With no ``padding``, the sum is over the listed competitors alone, and a sure, right item weighs 1 for each.
    """
    pair_losses, counts = _pair_losses(matrix, padding)
    sums = (counts * np.exp(importance * pair_losses)).sum(axis=1)
    if padding:
        sums /= counts.sum(axis=1)
    frames = _by_frame(matrix, sums)
    if level == "utterance":
        return np.full(len(frames), sums[0])
    if level == "frame":
        return frames
    return np.sqrt(sums[0] * frames)


def resample(weights: Floats, generator: np.random.Generator) -> Floats:
    """Draw as many utterances as there are, by weight, and return how often each was drawn."""
    return generator.multinomial(len(weights), weights / weights.sum()).astype(np.float64)


def averaging_one(weighting: Weighting) -> Weighting:
    """Scale the weights so that their mean over all frames is 1."""
    total = sum(weights.sum() for weights in weighting.values())
    frames = sum(map(len, weighting.values()))
    mean = total / frames
    return {key: weights / mean for key, weights in weighting.items()}


def as_copies(weighting: Weighting, level: str, generator: np.random.Generator) -> Weighting:
    """Return the paper's whole numbers of copies: utterances are resampled, and a frame counts ⌊w⌋ times."""
    if level != "utterance":
        return {key: np.floor(weights + 1e-4) for key, weights in weighting.items()}
    counts = resample(np.array([weights[0] for weights in weighting.values()]), generator)
    return {key: np.full(len(weights), count) for (key, weights), count in zip(weighting.items(), counts, strict=True)}


def write_round(name: str | Path, result: Round) -> None:
    """Write a model's pseudo-loss and importance as YAML."""
    write_versioned_yaml(name, FORMAT, VERSION, asdict(result))


def read_importances(names: tuple[str, ...], count: int) -> Floats:
    """Read each model's importance from its file. With no files, the ``count`` models vote alike."""
    if names and len(names) != count:
        raise InputError(f"there are {count} models, but {len(names)} of --importance. Give one for each, in order.")
    votes = np.ones(count)
    for index, name in enumerate(names):
        content = read_versioned_yaml(name, FORMAT, VERSION)
        with interpreting(name):
            votes[index] = float(content["importance"])
            if not 0 <= votes[index] < math.inf:
                raise ValueError("its importance is negative or not finite")
    return np.maximum(votes, 1e-9)


def _pair_losses(matrix: Floats, padding: CompetitorCounts | None) -> tuple[Floats, Floats]:
    """Return ½(1 − P(correct) + P(competitor)), and how often each counts. The last column is the padding."""
    posteriors = np.pad(matrix[:, COMPETITORS].astype(np.float64), ((0, 0), (0, 1)), constant_values=-1)
    counts = (posteriors >= 0).astype(np.float64)
    if padding:
        listed = counts.sum(axis=1)
        counts[0, -1] = padding.utterance - listed[0]
        counts[1:, -1] = padding.frame - listed[1:]
    return (1 - matrix[:, CORRECT, None] + posteriors.clip(0)) / 2, counts


def _by_frame(matrix: Floats, values: Floats) -> Floats:
    return np.repeat(values[1:], matrix[1:, FRAMES].astype(int))
