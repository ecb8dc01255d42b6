"""Time a round of plain boosting over all classes, beside LightGBM and XGBoost at depth 1.

All get the same matrix, bins and threads. A round is one new stump for every class, with the update
of the weights or gradients. Binning is outside the timing for all, and each peer runs in its
fastest mode. The learners take turns, and the figure is the median round.
"""

import time
from collections.abc import Callable
from functools import partial

import click
import lightgbm
import numpy as np
import xgboost

import asrboost
from asrboost.base.arrays import Floats, Ints
from asrboost.base.threads import usable_cpus
from asrboost.stumps.isa import choose_isa

Learner = Callable[[Floats, Ints, int, int, int], list[float]]
"""From features, labels, rounds, bins and threads to the clock at the end of each round."""


def run_asrboost(features: Floats, labels: Ints, rounds: int, bins: int, threads: int) -> list[float]:
    ticks: list[float] = []
    asrboost.train_boost(
        features,
        labels,
        rounds=rounds,
        bins=bins,
        num_threads=threads,
        progress=lambda _: ticks.append(time.perf_counter()),
    )
    # Above 48 classes, the classes train in groups, one after another. A round is one of each group.
    spans = np.diff(np.reshape(ticks, (-1, rounds)), axis=1).sum(axis=0)
    return [0.0, *np.cumsum(spans)]


def run_lightgbm(layout: str, features: Floats, labels: Ints, rounds: int, bins: int, threads: int) -> list[float]:
    settings = {
        "objective": "multiclassova",
        "num_class": int(labels.max()) + 1,
        "num_leaves": 2,
        "max_depth": 1,
        "max_bin": bins,
        "use_quantized_grad": True,
        "num_threads": threads,
        "verbose": -1,
        f"force_{layout}_wise": True,
    }
    return clock(lightgbm.Booster(settings, lightgbm.Dataset(features, labels, params=settings)).update, rounds)


def run_xgboost(features: Floats, labels: Ints, rounds: int, bins: int, threads: int) -> list[float]:
    matrix = xgboost.QuantileDMatrix(features, np.eye(labels.max() + 1)[labels], max_bin=bins, nthread=threads)
    settings = {
        "objective": "binary:logistic",
        "tree_method": "hist",
        "max_depth": 1,
        "max_bin": bins,
        "nthread": threads,
    }
    booster = xgboost.Booster(settings, [matrix])
    return clock(lambda: booster.update(matrix, booster.num_boosted_rounds()), rounds)


def clock(step: Callable[[], object], rounds: int) -> list[float]:
    ticks = []
    for _ in range(rounds):
        step()
        ticks.append(time.perf_counter())
    return ticks


LEARNERS: dict[str, list[Learner]] = {
    "asrboost": [run_asrboost],
    "lightgbm": [partial(run_lightgbm, layout) for layout in ("col", "row")],
    "xgboost": [run_xgboost],
}


def milliseconds(features: Floats, labels: Ints, bins: int, threads: int, turns: int) -> dict[str, float]:
    spans: dict[Learner, list[float]] = {mode: [] for modes in LEARNERS.values() for mode in modes}
    for _ in range(turns):
        for mode, found in spans.items():
            found.extend(np.diff(mode(features, labels, 30 if mode is run_asrboost else 5, bins, threads)))
    return {name: 1e3 * min(float(np.median(spans[mode])) for mode in modes) for name, modes in LEARNERS.items()}


def random_segments(count: int, classes: int = 39, dimension: int = 380) -> tuple[Floats, Ints]:
    generator = np.random.default_rng(0)
    labels = generator.integers(0, classes, count)
    centres = 0.3 * generator.standard_normal((classes, dimension), np.float32)
    return centres[labels] + generator.standard_normal((count, dimension), np.float32), labels


@click.command(help=__doc__)
@click.option("--samples", multiple=True, default=(13_575, 108_600), help="Size of a random matrix. Repeatable.")
@click.option("--data", type=click.Path(exists=True), help="An .npz of 'features' and 'labels', to use instead.")
@click.option("--bins", default=32)
@click.option("--turns", default=3)
def main(samples: tuple[int, ...], data: str | None, bins: int, turns: int) -> None:
    sets: list[tuple[Floats, Ints]]
    if data:
        with np.load(data) as stored:
            sets = [(stored["features"], np.unique(stored["labels"], return_inverse=True)[1])]
    else:
        sets = [random_segments(count) for count in samples]
    print(f"{data or 'random features'}, {bins} bins, {choose_isa()}; milliseconds a round")
    print(f"LightGBM {lightgbm.__version__}, XGBoost {xgboost.__version__}")
    print("samples", "classes", "threads", *LEARNERS, "ratio", sep="\t")
    for features, labels in sets:
        for threads in sorted({1, usable_cpus()}):
            times = milliseconds(features, labels, bins, threads, turns)
            ratio = min(times["lightgbm"], times["xgboost"]) / times["asrboost"]
            figures = [f"{figure:.1f}" for figure in (*times.values(), ratio)]
            print(len(labels), labels.max() + 1, threads, *figures, sep="\t", flush=True)


if __name__ == "__main__":
    main()
