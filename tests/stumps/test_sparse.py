"""The sparse search must give the bytes of the dense one, which test_boost.py holds to its NumPy twin."""

from pathlib import Path

import numpy as np
import pytest

from asrboost import train_boost
from asrboost.base.threads import ThreadPool
from asrboost.stumps.binning import bin_in_memory, choose_thresholds
from asrboost.stumps.history import Checkpointed
from asrboost.stumps.isa import available_isas
from asrboost.stumps.layout import lay_out
from asrboost.stumps.questions import QuestionSet
from asrboost.stumps.rounds import RoundOptions, run_rounds


@pytest.fixture(params=available_isas())
def isa(request, monkeypatch):
    monkeypatch.setenv("ASRBOOST_ISA", request.param)


def problem(seed, count, classes, dimension):
    generator = np.random.default_rng(seed)
    labels = np.arange(count) % classes
    centres = generator.normal(size=(classes, dimension))[labels] * generator.uniform(0.05, 0.6)
    return (centres + generator.normal(size=(count, dimension))).astype(np.float32), labels


def model_bytes(monkeypatch, sparse, *arguments, **options):
    monkeypatch.setattr("asrboost.stumps.boost.can_be_sparse", lambda *_: sparse)
    train_boost(*arguments, **options).save("model")
    return Path("model").read_bytes()


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_give_the_dense_model(isa, monkeypatch, seed):
    generator = np.random.default_rng(seed)
    count = int(generator.choice([9, 64, 700, 4096, 9001]))
    features, labels = problem(seed, count, int(generator.integers(2, 5)), int(generator.integers(1, 70)))
    options = {
        "negatives": (generator.random(count) < 0.1) & (np.arange(count) > 5),
        "bins": int(generator.choice([2, 7, 32, 33, 256])),
        "learning_rate": float(generator.choice([0.3, 1])),
        "num_threads": int(generator.integers(1, 4)),
        "rounds": 80,
    }
    sparse, dense = (model_bytes(monkeypatch, kind, features, labels, **options) for kind in (True, False))
    assert sparse == dense


@pytest.mark.parametrize("bins", [32, 256])
@pytest.mark.parametrize("case", ["twins", "separable", "constant", "exhausted"])
def test_ties_and_vanishing_edges_give_the_dense_model(isa, monkeypatch, case, bins):
    features, labels = problem(1, 3000, 3, 6)
    if case == "twins":
        features[:, 1] = features[:, 0]
        features[:, 2] = features[:, 0] + features[:, 4] / 99
    elif case == "separable":
        features[:, 3] = labels
    else:
        features = (features > 0) * (case == "exhausted")
    sparse, dense = (model_bytes(monkeypatch, kind, features, labels, bins=bins, rounds=300) for kind in (True, False))
    assert sparse == dense


def test_changes_beyond_the_counters_capacity_give_the_dense_model(isa, monkeypatch):
    features, labels = problem(2, 150_000, 2, 3)
    sparse, dense = (model_bytes(monkeypatch, kind, features, labels, rounds=60) for kind in (True, False))
    assert sparse == dense


@pytest.mark.parametrize("threads", [1, 3])
def test_progress_comes_once_a_round(threads):
    seen = []
    train_boost(*problem(0, 5000, 5, 4), rounds=20, num_threads=threads, progress=seen.append)
    assert seen == [step / 20 for step in range(1, 21)]


@pytest.mark.parametrize(("before", "after"), [(True, True), (True, False), (False, True)])
def test_either_search_goes_on_from_the_checkpoint_of_either(before, after):
    features, labels = problem(0, 500, 4, 9)
    layout = lay_out(features, QuestionSet(0, ()))

    def stop_half_way(done):
        if done >= 0.6:
            raise KeyboardInterrupt

    def train(sparse, path, progress=None):
        history = Checkpointed(4, 30, Path(path), 0, "digest", (1, 9, 32))
        known = history.done.sum()
        options = RoundOptions(np.arange(4), 30, 1.0, exact=True, sparse=sparse)
        with ThreadPool(1) as pool:
            binned = bin_in_memory([(0, features)], choose_thresholds(features, 32, pool), layout, pool)
            return known, run_rounds(binned, layout, labels, labels < 0, options, history, pool, progress)

    with pytest.raises(KeyboardInterrupt):
        train(before, "saved", stop_half_way)
    known, resumed = train(after, "saved")
    _, whole = train(False, "other")
    assert 72 <= known < 80
    assert all(
        np.array_equal(ours, theirs) for ours, theirs in zip(vars(resumed).values(), vars(whole).values(), strict=True)
    )
