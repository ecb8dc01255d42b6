"""Time 600 rounds of plain boosting over all classes, beside LightGBM and XGBoost at depth 1.

All get the same matrix, bins and threads, and their binning counts. A round is one new stump for every class, with the
update of the weights or gradients. Ours runs all its rounds, since their cost changes. Each peer runs in its fastest
mode. Its rounds all do the same work, so after --peer-seconds the rest are counted at the median of those that it ran.
The table has the seconds of the faster peer.
"""

import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import click
import lightgbm
import numpy as np
import xgboost
from table import show

import asrboost
from asrboost.base.arrays import Floats, Ints
from asrboost.base.limits import usable_cpus

ROUNDS = 600
SPREADS = {"separate": 0.2, "overlapping": 0.05}
"""The deviation of the classes' centres, beside a deviation of 1 within a class."""
Step = Callable[[], object]
Peer = Callable[[Floats, Ints, int, int], tuple[Step, Callable[[Floats], Any]]]
"""It takes features, labels, bins and threads, and returns one round and a function that scores the classes."""


def start_lightgbm(layout: str, features: Floats, labels: Ints, bins: int, threads: int) -> tuple[Step, Any]:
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
    return booster.update, booster.predict


def start_xgboost(features: Floats, labels: Ints, bins: int, threads: int) -> tuple[Step, Any]:
    targets = np.eye(labels.max() + 1, dtype=np.float32)[labels]
    matrix = xgboost.QuantileDMatrix(features, targets, max_bin=bins, nthread=threads)
    settings = {
        "objective": "binary:logistic",
        "tree_method": "hist",
        "max_depth": 1,
        "eta": 0.5,
        "max_bin": bins,
        "nthread": threads,
    }
    booster = xgboost.Booster(settings, [matrix])
    return lambda: booster.update(matrix, booster.num_boosted_rounds()), booster.inplace_predict


PEERS: dict[str, list[Peer]] = {
    "LightGBM": [partial(start_lightgbm, layout) for layout in ("col", "row")],
    "XGBoost": [start_xgboost],
}


def seconds_of(work: Step) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def time_peer(peer: Peer, features: Floats, labels: Ints, bins: int, limit: float) -> float:
    """Return the seconds of a whole training. The first round may set things up, so at least one more runs."""
    started = time.perf_counter()
    step, _ = peer(features, labels, bins, usable_cpus())
    step()
    start_up = time.perf_counter() - started
    rounds = [seconds_of(step)]
    while sum(rounds) < limit and 1 + len(rounds) < ROUNDS:
        rounds.append(seconds_of(step))
    return start_up + sum(rounds) + (ROUNDS - 1 - len(rounds)) * float(np.median(rounds))


def random_segments(count: int, spread: float, classes: int = 40, dimension: int = 380) -> tuple[Floats, Ints]:
    generator = np.random.default_rng(0)
    centres = spread * generator.standard_normal((classes, dimension), np.float32)
    labels = generator.integers(0, classes, count)
    features = generator.standard_normal((count, dimension), np.float32)
    for start in range(0, count, 10_000):
        features[start : start + 10_000] += centres[labels[start : start + 10_000]]
    return features, labels


def compare_speeds(name: str, features: Floats, labels: Ints, bins: int, limit: float) -> None:
    ours = seconds_of(
        lambda: asrboost.train_boost(features, labels, rounds=ROUNDS, bins=bins, num_threads=usable_cpus())
    )
    peers = {
        peer: min(time_peer(mode, features, labels, bins, limit) for mode in modes) for peer, modes in PEERS.items()
    }
    faster = min(peers, key=peers.__getitem__)
    show(f"{bins} bins, {len(labels):,} {name}", ours, faster, peers[faster])


def compare_errors(features: Floats, labels: Ints, bins: int) -> None:
    """Train on four fifths, for as long as our 600 rounds take, and classify the rest."""
    cut = len(labels) * 4 // 5

    def percent_wrong(scores: Floats) -> float:
        return 100 * float(np.mean(scores.argmax(axis=1) != labels[cut:]))

    started = time.perf_counter()
    model = asrboost.train_boost(features[:cut], labels[:cut], rounds=ROUNDS, bins=bins)
    allowed = time.perf_counter() - started
    results = []
    for name, modes in PEERS.items():
        for mode in modes:
            started = time.perf_counter()
            step, score = mode(features[:cut], labels[:cut], bins, usable_cpus())
            step()
            while time.perf_counter() - started < allowed:
                step()
            results.append((percent_wrong(score(features[cut:])), name))
    theirs, peer = min(results)
    ours = percent_wrong(model.score(features[cut:]))
    show(f"Held-out errors after equal time on {cut:,} samples, in per cent", ours, peer, theirs)


@click.command(help=__doc__)
@click.option("--samples", multiple=True, default=(10_000, 100_000), help="Generate a set of this size. Repeatable.")
@click.option("--data", type=click.Path(exists=True), help="Add the set in this .npz of 'features' and 'labels'.")
@click.option("--bins", multiple=True, default=(32, 255), help="Cut each feature into so many bins. Repeatable.")
@click.option("--peer-seconds", default=3.0, help="Run each mode of a peer for so long. 'inf' runs all its rounds.")
@click.option("--errors/--no-errors", default=True, help="Compare the errors at equal time too, on the first set.")
def main(samples: tuple[int, ...], data: str | None, bins: tuple[int, ...], peer_seconds: float, errors: bool) -> None:
    for width in bins:
        for (kind, spread), count in product(SPREADS.items(), samples):
            compare_speeds(f"samples of {kind} classes", *random_segments(count, spread), width, peer_seconds)
        if data:
            with np.load(data) as stored:
                labels = np.unique(stored["labels"], return_inverse=True)[1]
                compare_speeds("real phone segments", stored["features"], labels, width, peer_seconds)
    if errors:
        compare_errors(*random_segments(samples[0], SPREADS["separate"]), bins[0])


if __name__ == "__main__":
    main()
