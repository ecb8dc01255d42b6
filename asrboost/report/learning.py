"""The sections on what the scorers learnt."""

from pathlib import Path

import numpy as np

from asrboost.bbf.picture import draw_selection
from asrboost.features.binary import load_selection
from asrboost.fusion.weights import Weights
from asrboost.nbest.scales import SCALE_NAMES
from asrboost.report.markup import Html, heat_map, join, line_chart, side_by_side, table, tag
from asrboost.scorers import column_names
from asrboost.scorers._interface import HasCurves, Scorer
from asrboost.stumps.model import parts_of
from asrboost.subclass.classifier import PhoneClassifier, load_classifier
from asrboost.subclass.segfeat import MEL_BLOCKS


def weights_table(weights: Weights) -> Html:
    """Return the section that names each column with its weight."""
    rows = [["first pass", name, f"{value:.4g}"] for name, value in zip(SCALE_NAMES, weights.scales, strict=True)]
    for name, values in weights.scores.items():
        columns = weights.columns.get(name, [])
        if len(columns) != len(values):
            columns = column_names(name, len(values))
        rows += [[name, column, f"{value:.4g}"] for column, value in zip(columns, values, strict=True) if value]
    listed = table(["Table", "Column", "Weight"], rows, "words")
    return join([tag("h2", "Weights"), tag("details", tag("summary", f"{len(rows)} columns have a weight"), listed)])


def what_was_learnt(scorers: dict[Scorer, Path]) -> Html:
    """Return the sections on the scorers' learning curves, and on the models whose kind can be drawn.

    ``scorers`` gives the folder of each one's files.
    """
    files = [folder / name for scorer, folder in scorers.items() for name in scorer.files if (folder / name).exists()]
    parts = _learning_curves(scorers)
    parts += _boosted_choices([path for path in files if path.suffix == ".boost"])
    for path in files:
        if path.suffix == ".bbf":
            parts += [tag("h2", "Binary features"), Html(draw_selection(load_selection(path)))]
    return join(parts)


def _learning_curves(scorers: dict[Scorer, Path]) -> list[Html]:
    charts = {}
    for scorer, folder in scorers.items():
        if not isinstance(scorer, HasCurves):
            continue
        title, x_label, curves = scorer.curves(folder)
        series = {}
        for name, points in curves.items():
            if len(points) > 1:
                xs, ys = np.array(points, float).T
                series[name] = (xs, ys)
        if series:
            charts[f"{scorer.name}: {title}"] = line_chart(series, x_label)
    return [tag("h2", "Learning curves"), side_by_side(charts)] if charts else []


def _boosted_choices(paths: list[Path]) -> list[Html]:
    figures = {}
    for path in paths:
        model = load_classifier(path)
        if model.features and model.features.sample_rate:
            figures[f"{path.stem}: time and frequency"] = _regions(model)
        if parts_of(model.boost)[0].questions:
            figures[f"{path.stem}: questions about the neighbours"] = _questions(model)
    if not figures:
        return []
    note = tag("p", "Each choice counts by its vote. Darker is more.")
    return [tag("h2", "What boosting chose"), note, side_by_side(figures)]


def _regions(model: PhoneClassifier) -> Html:
    assert model.features and model.features.sample_rate
    context, stumps = parts_of(model.boost)
    sides = slice(2 if context.questions else 1)
    features = stumps.features[:, :, sides].ravel()
    sizes = abs(stumps.votes[:, :, sides]).ravel()
    votes = np.bincount(features, sizes, model.boost.num_features)
    # Each of a segment's four spans ends with two sets of mel blocks. The first span is the whole segment.
    mel_votes = votes.reshape(4, -1)[:, -2 * MEL_BLOCKS :]
    spectrum = mel_votes.reshape(4, 2, MEL_BLOCKS).sum(axis=1)
    nyquist = model.features.sample_rate // 2
    picture = heat_map(spectrum[[1, 2, 3, 0]], ["begin", "middle", "end", "whole"], "0 Hz", f"{nyquist} Hz")
    cepstral_fraction = 1 - spectrum.sum() / (votes.sum() or 1)
    return join([picture, tag("p", f"Mel scale. Cepstra have the other {cepstral_fraction:.0%} of the votes.")])


def _questions(model: PhoneClassifier) -> Html:
    context, stumps = parts_of(model.boost)
    names = model.classes.names
    votes_by_class = []
    for questions, class_votes in zip(stumps.questions, stumps.votes[:, :, 0], strict=True):
        votes_by_class.append(np.bincount(questions, abs(class_votes), len(context.questions)))
    votes = np.array(votes_by_class)
    rows = []
    for at in np.argsort(-votes.sum(axis=0), kind="stable")[: min(len(context.questions), 12)]:
        side, phones = context.questions[at]
        question = f"{('left', 'right')[side]}: {' '.join(names[int(phone)] for phone in phones)}"
        top_classes = " ".join(names[model.boost.classes[row]] for row in np.argsort(-votes[:, at], kind="stable")[:3])
        rows.append([question, f"{votes[:, at].sum() / (votes.sum() or 1):.1%}", top_classes])
    return table(["Is the neighbour one of these?", "Votes", "Asked most by"], rows)
