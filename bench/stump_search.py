"""Time a round of plain boosting over all classes, beside LightGBM and XGBoost at depth 1.

All get the same matrix, bins and threads. A round is one new stump for every class, with the update
of the weights or gradients. Binning is outside the timing for all, and each peer runs in its
fastest mode. The learners take turns, and the figure is the median round.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click
import lightgbm
import numpy as np
import xgboost

import asrboost
from asrboost.base.arrays import Floats, Ints
from asrboost.base.limits import usable_cpus
from asrboost.stumps.isa import choose_isa

Run = tuple[Floats, Callable[[Floats], Any]]
"""The seconds of each round but the first, and a function that scores the classes."""
Learner = Callable[[Floats, Ints, int, int, int], Run]
"""It takes features, labels, rounds, bins and threads."""


def run_asrboost(features: Floats, labels: Ints, rounds: int, bins: int, threads: int, **more: Any) -> Run:
    ticks: list[float] = []
    model = asrboost.train_boost(
        features,
        labels,
        rounds=rounds,
        bins=bins,
        num_threads=threads,
        progress=lambda _: ticks.append(time.perf_counter()),
        **more,
    )
    # Above 48 classes, the classes train in groups, one after another. A round is one of each group.
    return np.diff(np.reshape(ticks, (-1, rounds)), axis=1).sum(axis=0), model.score


def run_lightgbm(layout: str, features: Floats, labels: Ints, rounds: int, bins: int, threads: int) -> Run:
    settings = {
        "objective": "multiclassova",
        "num_class": int(labels.max()) + 1,
        "num_leaves": 2,
        "max_depth": 1,
        "max_bin": bins,
        "use_quantized_grad": True,
        "num_threads": threads,
        "verbose": -1,
        "learning_rate": 0.5,
        f"force_{layout}_wise": True,
    }
    booster = lightgbm.Booster(settings, lightgbm.Dataset(features, labels, params=settings))
    return clock(booster.update, rounds), booster.predict


def run_xgboost(features: Floats, labels: Ints, rounds: int, bins: int, threads: int) -> Run:
    matrix = xgboost.QuantileDMatrix(features, np.eye(labels.max() + 1)[labels], max_bin=bins, nthread=threads)
    settings = {
        "objective": "binary:logistic",
        "tree_method": "hist",
        "max_depth": 1,
        "eta": 0.5,
        "max_bin": bins,
        "nthread": threads,
    }
    booster = xgboost.Booster(settings, [matrix])
    return clock(lambda: booster.update(matrix, booster.num_boosted_rounds()), rounds), booster.inplace_predict


def clock(step: Callable[[], object], rounds: int) -> Floats:
    ticks = []
    for _ in range(rounds):
        step()
        ticks.append(time.perf_counter())
    return np.diff(ticks)


LEARNERS: dict[str, list[Learner]] = {
    "asrboost": [run_asrboost],
    "lightgbm": [partial(run_lightgbm, layout) for layout in ("col", "row")],
    "xgboost": [run_xgboost],
}


def fastest_modes(features: Floats, labels: Ints, bins: int, threads: int) -> dict[str, tuple[float, Learner]]:
    """Return each library's median seconds a round, in its best mode."""
    turns, rounds = (1, 3) if len(labels) > 300_000 else (2, 5)
    spans: dict[Learner, list[float]] = {mode: [] for modes in LEARNERS.values() for mode in modes}
    for _ in range(turns):
        for mode, found in spans.items():
            found.extend(mode(features, labels, 10 * rounds if mode is run_asrboost else rounds, bins, threads)[0])
    medians = {mode: float(np.median(found)) for mode, found in spans.items()}
    fastest = {name: min(modes, key=medians.__getitem__) for name, modes in LEARNERS.items()}
    return {name: (medians[mode], mode) for name, mode in fastest.items()}


def random_segments(count: int, classes: int = 40, dimension: int = 380) -> tuple[Floats, Ints]:
    generator = np.random.default_rng(0)
    centres = 0.2 * generator.standard_normal((classes, dimension), np.float32)
    labels = generator.integers(0, classes, count)
    return centres[labels] + generator.standard_normal((count, dimension), np.float32), labels


def compare_speeds(features: Floats, labels: Ints, bins: int, threads: int) -> None:
    times = {name: 1e3 * found[0] for name, found in fastest_modes(features, labels, bins, threads).items()}
    alone = 1e3 * np.median(run_asrboost(features, labels, 10, bins, 1)[0])
    # 41 neighbours on each side, each a question alone, and as many nested sets as clustering gives.
    contexts = np.random.default_rng(0).integers(41, size=(len(labels), 2))
    sets = [range(at, at + size) for size in (1, 2, 4, 8, 16) for at in range(0, 41, size)]
    questions = [(side, phones) for side in (0, 1) for phones in sets]
    subclass = run_asrboost(features, labels, 10, bins, threads, contexts=contexts, questions=questions, exact=False)[0]
    ours = times["asrboost"]
    peer = min(times["lightgbm"], times["xgboost"])
    figures = (*times.values(), peer / ours, alone / ours, 1e3 * np.median(subclass) / ours)
    print(len(labels), bins, *(f"{figure:.2f}" for figure in figures), sep="\t", flush=True)


def compare_errors(features: Floats, labels: Ints, bins: int, threads: int) -> None:
    """Train on four fifths, for as long as 600 of our rounds take, and classify the rest."""
    cut = len(labels) * 4 // 5
    modes = fastest_modes(features[:cut], labels[:cut], bins, threads)
    print(f"errors at equal time, with {cut} samples and {bins} bins")
    for name, (seconds, learner) in modes.items():
        rounds = max(round(600 * modes["asrboost"][0] / seconds), 2)
        scores = learner(features[:cut], labels[:cut], rounds, bins, threads)[1](features[cut:])
        print(name, f"{rounds} rounds", f"{100 * np.mean(scores.argmax(axis=1) != labels[cut:]):.1f}%", sep="\t")


@click.command(help=__doc__)
@click.option("--samples", multiple=True, default=(10_000, 100_000, 1_000_000), help="Size of a random matrix.")
@click.option("--data", type=click.Path(exists=True), help="An .npz of 'features' and 'labels', to use instead.")
@click.option("--bins", default=32)
@click.option("--errors/--no-errors", default=True, help="Compare the errors at equal time too, on the first set.")
def main(samples: tuple[int, ...], data: str | None, bins: int, errors: bool) -> None:
    def read(count: int) -> tuple[Floats, Ints]:
        if not data:
            return random_segments(count)
        with np.load(data) as stored:
            return stored["features"], np.unique(stored["labels"], return_inverse=True)[1]

    print(f"{data or 'random features'}, {choose_isa()}, {usable_cpus()} threads; milliseconds a round")
    print(f"LightGBM {lightgbm.__version__}, XGBoost {xgboost.__version__}")
    print("samples", "bins", *LEARNERS, "ratio", "threads' gain", "subclass over plain", sep="\t")
    for count in samples[: 1 if data else None]:
        compare_speeds(*read(count), bins, usable_cpus())
    if errors:
        compare_errors(*read(samples[0]), bins, usable_cpus())


if __name__ == "__main__":
    main()
