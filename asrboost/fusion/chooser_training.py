"""Train the chooser on dev, and judge it on the folds that it did not learn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from asrboost.base.arrays import Bools, offsets_of
from asrboost.base.groups import Groups
from asrboost.fusion.chooser import Chooser, Slots
from asrboost.fusion.confidence import chance_of, fit_logistic, grade_words, normalised_cross_entropy
from asrboost.fusion.crossval import assign_folds, evidence_of
from asrboost.fusion.network import right_candidates
from asrboost.metrics.wer import Metric, Names, Texts
from asrboost.stumps.choices import Choices, train_choice


@dataclass(frozen=True)
class DevNetwork:
    utterance: str
    speaker: str
    slots: Slots
    fused: list[str]
    """The whole sentence that the fusion chose."""


@dataclass(frozen=True)
class ChooserOptions:
    characters: bool
    only_listed: bool
    max_rounds: int
    seed: int


@dataclass(frozen=True)
class TrainedChooser:
    chooser: Chooser
    evidence: float
    """The held-out gain, in standard errors."""
    nce: float
    """The normalised cross-entropy of the held-out confidences."""


def train_chooser(
    dev: Sequence[DevNetwork],
    features: list[str],
    references: Texts,
    metric: Metric,
    options: ChooserOptions,
    names: Names,
) -> TrainedChooser:
    """Learn the choice among each slot's candidates, and then calibrate the margins of the words that it chooses."""
    folds = assign_folds([item.speaker for item in dev], options.seed)
    sizes = [np.diff(item.slots.offsets) for item in dev]
    groups = Groups(offsets_of(np.concatenate(sizes)))
    rows = np.vstack([item.slots.rows for item in dev])
    answers = np.concatenate(_answers(dev, references, metric))
    choice, scores = train_choice(
        Choices(rows, groups, answers, np.repeat(folds, list(map(len, sizes)))), options.max_rounds
    )

    by_utterance = np.split(scores, np.cumsum([len(item.slots.rows) for item in dev])[:-1])
    chosen = [item.slots.choose(own, options.only_listed) for item, own in zip(dev, by_utterance, strict=True)]
    texts = {item.utterance: words for item, (words, _) in zip(dev, chosen, strict=True)}
    rivals = {item.utterance: [item.fused, texts[item.utterance]] for item in dev}
    errors = np.array(list(metric.errors(references, rivals, names).values()))
    evidence = evidence_of(errors[:, 0] - errors[:, 1])

    grades = grade_words(texts, references, metric, names)
    is_scored = ~np.isnan(grades)
    margins = np.concatenate([own for _, own in chosen])[is_scored]
    is_right = grades[is_scored] == 1
    slope, offset = fit_logistic(np.column_stack([margins, np.ones(len(margins))]), is_right, np.array([1.0, 0.0]))
    nce = normalised_cross_entropy(chance_of(slope * margins + offset), is_right) if len(margins) else 0.0
    before, after = errors.sum(axis=0).tolist()
    return TrainedChooser(
        Chooser(features, options.characters, choice, (slope, offset), (before, after)), evidence, nce
    )


def _answers(dev: Sequence[DevNetwork], references: Texts, metric: Metric) -> list[Bools]:
    """Mark the right rows of each utterance. The candidates pass through the scoring's filter one by one."""
    said = metric.filtered(references, "ref")
    lines = [(item.utterance, list(tokens)) for item in dev for tokens in item.slots.candidates.tokens]
    filtered = iter(metric.filter_lines(lines, "hyp"))
    answers = []
    for item in dev:
        offsets = item.slots.candidates.offsets
        tokens = [tuple(metric.tokens(words)) for words in islice(filtered, offsets[-1])]
        is_right = right_candidates(tokens, offsets, metric.tokens(said[item.utterance]))
        answers.append(np.insert(is_right, offsets[1:], ~np.logical_or.reduceat(is_right, offsets[:-1])))
    return answers
