"""The sections on what the scorers learnt."""

import re
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.bbf.picture import draw_selection
from asrboost.bbf.selection import load_selection
from asrboost.report.markup import Html, heat_map, join, line_chart, side_by_side, table, tag
from asrboost.stumps.model import parts_of
from asrboost.subclass.classifier import PhoneClassifier, load_classifier
from asrboost.subclass.segfeat import MEL_BLOCKS

_RERANKER = r"setting (?P<run>\S+), iteration (?P<x>\d+), shrinkage 1: (?P<y>\d+) dev errors"
_LOGS = {
    "klhmm": ("train_posteriors", "frame accuracy %", "epoch", r"(?P<run>)epoch (?P<x>\d+) at .*: (?P<y>[\d.]+)% of"),
    "ssm": (
        "gpd_ssm",
        "loss on dev, by step size",
        "pass",
        r": step (?P<run>\S+), pass (?P<x>\d+): .* and (?P<y>[\d.]+) on dev;",
    ),
}


def what_was_learnt(folder: Path, scorers: list[str]) -> Html:
    boosted = {name: load_classifier(folder / f"{name}.boost") for name in scorers if name in ("subclass", "adaboost")}
    curves = (
        {
            "Boosting: log10 of the training loss": line_chart(
                {name: _loss(model) for name, model in boosted.items()}, "round"
            )
        }
        if boosted
        else {}
    )
    for name in scorers:
        stem, meaning, x_label, pattern = _LOGS.get(
            name, (f"train_{name}", "dev errors, by setting", "iteration", _RERANKER)
        )
        if series := _logged(folder / "log" / f"{stem}.log", pattern):
            curves[f"{name}: {meaning}"] = line_chart(series, x_label)
    parts = [tag("h2", "Learning curves"), side_by_side(curves)] if curves else []
    figures = {
        f"{name}: time and frequency": _regions(model)
        for name, model in boosted.items()
        if model.features and model.features.sample_rate
    }
    if "subclass" in boosted:
        figures["subclass: questions about the neighbours"] = _questions(boosted["subclass"])
    if figures:
        parts += [
            tag("h2", "What boosting chose"),
            tag("p", "Each choice counts by its vote. Darker is more."),
            side_by_side(figures),
        ]
    if (folder / "klhmm.bbf").exists():
        parts += [tag("h2", "Binary features"), Html(draw_selection(load_selection(folder / "klhmm.bbf")))]
    return join(parts)


def _loss(model: PhoneClassifier) -> tuple[Floats, Floats]:
    """A round with the vote α divides the exponential loss by cosh α, if the learning rate is 1."""
    votes = abs(parts_of(model.boost)[1].votes[:, :, 0]).astype(float)
    logs = -np.log10(np.cosh(votes)).cumsum(axis=1)
    steps = np.unique(np.linspace(0, votes.shape[1] - 1, 100).astype(int))
    return steps + 1.0, np.median(logs, axis=0)[steps]


def _logged(path: Path, pattern: str) -> dict[str, tuple[Floats, Floats]]:
    runs: dict[str, dict[float, float]] = {}
    for found in re.finditer(pattern, path.read_text(errors="replace") if path.exists() else ""):
        runs.setdefault(found["run"], {})[float(found["x"])] = float(found["y"])
    return {
        run: (np.array(list(points)), np.array(list(points.values())))
        for run, points in runs.items()
        if len(points) > 1
    }


def _regions(model: PhoneClassifier) -> Html:
    assert model.features and model.features.sample_rate
    asked, stumps = parts_of(model.boost)
    sides = slice(2 if asked.questions else 1)
    votes = np.bincount(
        stumps.features[:, :, sides].ravel(), abs(stumps.votes[:, :, sides]).ravel(), model.boost.num_features
    )
    spectrum = votes.reshape(4, -1)[:, -2 * MEL_BLOCKS :].reshape(4, 2, MEL_BLOCKS).sum(axis=1)
    picture = heat_map(
        spectrum[[1, 2, 3, 0]], ["begin", "middle", "end", "whole"], "0 Hz", f"{model.features.sample_rate // 2} Hz"
    )
    return join(
        [
            picture,
            tag("p", f"Mel scale. Cepstra have the other {1 - spectrum.sum() / (votes.sum() or 1):.0%} of the votes."),
        ]
    )


def _questions(model: PhoneClassifier) -> Html:
    asked, stumps = parts_of(model.boost)
    names, rows = model.classes.names, []
    votes = np.array(
        [
            np.bincount(row, abs(size), len(asked.questions))
            for row, size in zip(stumps.questions, stumps.votes[:, :, 0], strict=True)
        ]
    )
    for at in np.argsort(-votes.sum(axis=0), kind="stable")[: min(len(asked.questions), 12)]:
        side, phones = asked.questions[at]
        question = f"{('left', 'right')[side]}: {' '.join(names[int(phone)] for phone in phones)}"
        askers = " ".join(names[model.boost.classes[row]] for row in np.argsort(-votes[:, at], kind="stable")[:3])
        rows.append([question, f"{votes[:, at].sum() / (votes.sum() or 1):.1%}", askers])
    return table(["Is the neighbour one of these?", "Votes", "Asked most by"], rows)
