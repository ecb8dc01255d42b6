from pathlib import Path

import numpy as np
import pytest

from asrboost import BoostModel, InputError, train_boost
from asrboost.base.modelfile import read_bundle, write_bundle
from asrboost.base.threads import ThreadPool
from asrboost.stumps.binning import bin_in_memory, choose_thresholds
from asrboost.stumps.isa import available_isas
from asrboost.stumps.layout import lay_out
from asrboost.stumps.questions import QuestionSet
from asrboost.stumps.rounds import tiles_to_search


@pytest.fixture(params=available_isas())
def isa(request, monkeypatch):
    monkeypatch.setenv("ASRBOOST_ISA", request.param)


def problem(seed, count=120, classes=4, dimension=7):
    generator = np.random.default_rng(seed)
    labels = np.arange(count) % classes
    contexts = generator.integers(0, 4, (count, 2))
    centres = generator.normal(size=(classes, dimension))[labels] * np.where(contexts[:, :1] < 2, 0.7, -0.3)
    return (centres + generator.normal(size=(count, dimension))).astype(np.float32), labels, contexts


def best_edge(features, signed):
    """The twin of the search: try every value of every feature as a threshold."""
    return np.abs(np.einsum("i,tif->tf", signed, np.where(features[None] > features[:, None], 1, -1))).max(initial=0)


def votes_of(model, label, step, features, contexts):
    """The twin of the vote, for one weak classifier."""
    stumps = model._stumps
    side = np.zeros(len(features), int)
    if contexts is not None:
        column, values = model._asked.questions[stumps.questions[label, step]]
        side = (~np.isin(contexts[:, column], values)).astype(int)
    above = (
        features[np.arange(len(features)), stumps.features[label, step][side]] > stumps.thresholds[label, step][side]
    )
    return np.where(above, 1, -1) * stumps.votes[label, step][side]


def check_against_the_paper(model, features, labels, contexts, splits, wrong, rounds):
    for label in range(len(model.classes)):
        signs = np.where(wrong, -1 * (labels == label), np.where(labels == label, 1, -1))
        weights = np.where(signs > 0, 0.5 / (signs > 0).sum(), 0.5 / (signs < 0).sum()) * (signs != 0)
        total = 0
        alphas = 0
        for step in range(rounds):
            best = max(sum(best_edge(features[m], (weights * signs)[m]) for m in (yes, ~yes)) for yes in splits)
            votes = votes_of(model, label, step, features, contexts)
            assert weights @ (signs * np.sign(votes)) == pytest.approx(best, abs=1e-5)
            assert abs(votes[0]) == pytest.approx(0.5 * np.log((1 + best) / (1 - best)), abs=1e-4)
            weights *= np.exp(-signs * votes)
            weights /= weights.sum()
            total = total + votes
            alphas = alphas + abs(votes[0])
        np.testing.assert_allclose(model.score(features, contexts)[:, label], total / alphas, atol=1e-5)


@pytest.mark.parametrize(("seed", "classes"), [(0, 2), (1, 17), (2, 39), (3, 50)])
def test_plain_rounds_pick_what_exhaustive_search_picks(isa, seed, classes):
    features, labels, _ = problem(seed, 250, classes, 5)
    model = train_boost(features, labels, rounds=3, bins=256, num_threads=2)
    check_against_the_paper(model, features, labels, None, [labels >= 0], labels < 0, 3)


@pytest.mark.parametrize("seed", range(3))
def test_subclass_rounds_pick_what_exhaustive_search_picks(isa, seed):
    features, labels, contexts = problem(seed, 150, 3, 10)
    wrong = np.random.default_rng(seed).random(150) < 0.1
    questions = [(column, values) for column in (0, 1) for values in ([0], [1], [0, 1], [0, 1, 3], [1, 2])]
    model = train_boost(features, labels, contexts=contexts, questions=questions, negatives=wrong, rounds=4, bins=256)
    splits = [np.isin(contexts[:, column], values) for column, values in questions]
    check_against_the_paper(model, features, labels, contexts, splits, wrong, 4)


@pytest.mark.parametrize("with_contexts", [False, True])
def test_model_bytes_depend_on_neither_threads_nor_instructions(monkeypatch, with_contexts):
    features, labels, contexts = problem(0, 5000, 35, 30)
    files = set()
    for isa in available_isas():
        monkeypatch.setenv("ASRBOOST_ISA", isa)
        for threads in (1, 3, 11):
            model = train_boost(
                features, labels, contexts=contexts if with_contexts else None, rounds=8, num_threads=threads
            )
            model.save("model")
            files.add(Path("model").read_bytes() + model.score(features, contexts).tobytes())
    assert len(files) == 1


@pytest.mark.parametrize("classes", [2, 21, 40, 50])
def test_the_16_bit_search_changes_no_stump(isa, monkeypatch, classes):
    features, labels, _ = problem(classes, 5000, classes, 10)
    features[:, 1] = features[:, 0]
    features[:, 2] = features[:, 0] + features[:, 4] / 99
    features[:, 3] = labels == 1
    monkeypatch.setattr("asrboost.stumps.rounds._SPARSE_SAMPLES", 1 << 30)
    train_boost(features, labels, rounds=40).save("short")
    monkeypatch.setattr("asrboost.stumps.rounds._SHORT_PLAIN", 1 << 30)
    train_boost(features, labels, rounds=40).save("full")
    assert Path("short").read_bytes() == Path("full").read_bytes()


def test_one_pass_over_pairs_of_contexts_gives_the_model_of_two_passes(monkeypatch):
    features, labels, contexts = problem(0, 900, 5, 8)
    train_boost(features, labels, contexts=contexts, rounds=20).save("two")
    monkeypatch.setattr("asrboost.stumps.layout._JOINT", 1)
    train_boost(features, labels, contexts=contexts, rounds=20).save("one")
    assert Path("one").read_bytes() == Path("two").read_bytes()


def test_16_bit_subclasses_are_near_exact_ones_and_the_same_everywhere(monkeypatch):
    features, labels, contexts = problem(0, 41_000, 5, 8)
    features[:, 3] = labels == 1
    models = []
    for threads, isa in enumerate(available_isas(), 1):
        monkeypatch.setenv("ASRBOOST_ISA", isa)
        models.append(train_boost(features, labels, contexts=contexts, rounds=30, exact=False, num_threads=threads))
    exact = train_boost(features, labels, contexts=contexts, rounds=30)
    assert len({model._stumps.votes.tobytes() for model in models}) == 1
    assert 0 < abs(abs(models[0]._stumps.votes) - abs(exact._stumps.votes))[[0, 2, 3, 4], 0].max() < 0.002
    assert (
        np.mean(models[0].predict(features, contexts) == labels)
        > np.mean(exact.predict(features, contexts) == labels) - 0.005
    )


@pytest.mark.parametrize(("count", "most"), [(1, 1), (21, 21), (22, 11), (95, 12), (1000, 125)])
def test_each_cycle_of_sampled_rounds_searches_every_tile_once(count, most):
    rounds = [tiles_to_search(count, step, True) for step in range(-(-count // most))]
    assert max(map(len, rounds)) == most
    assert sorted(np.concatenate(rounds)) == list(range(count))
    assert tiles_to_search(count, 3, False).tolist() == list(range(count))


def test_a_sampled_round_takes_the_best_stumps_of_its_features():
    features, labels, contexts = problem(0, 200, 3, 90)
    searched = (4 * tiles_to_search(23, 0, True)[:, None] + np.arange(4)).ravel()
    searched = searched[searched < 90]
    sampled = train_boost(features, labels, contexts=contexts, rounds=1, exact=False)._stumps
    exact = train_boost(features[:, searched], labels, contexts=contexts, rounds=1)._stumps
    assert len(searched) < 50 and np.array_equal(sampled.features, searched[exact.features])
    assert np.array_equal(sampled.votes, exact.votes)


@pytest.mark.parametrize("bins", [2, 5, 32])
def test_bins_are_even_and_agree_with_their_thresholds(bins):
    features = np.random.default_rng(bins).normal(size=(640, 5)).astype(np.float32)
    features[:500, 1] = 0
    features[:, 2] = 7
    with ThreadPool(2) as pool:
        layout = lay_out(features, QuestionSet(0, ()))
        binned = bin_in_memory([(0, features)], choose_thresholds(features, bins, pool), layout, pool)
    for feature, column in enumerate(features.T):
        assert np.array_equal(
            binned.tiles[feature // 4, :, feature % 4], np.searchsorted(binned.thresholds[feature], column)
        )
    assert set(np.bincount(binned.tiles[0, :, 0])) == {640 // bins}


def test_neighbouring_floats_are_told_apart():
    features = np.array([[1], [np.nextafter(np.float32(1), np.float32(2))]] * 2, np.float32)
    assert train_boost(features, [0, 1, 0, 1], rounds=1).predict(features).tolist() == [0, 1, 0, 1]


def test_separable_class_single_example_and_constant_feature_survive_thousands_of_rounds():
    features, labels, _ = problem(0, 60)
    features[:, 0] = 3
    features[:, 1] = labels == 0
    labels[5] = 9
    model = train_boost(features, labels, rounds=4000, num_threads=1)
    assert np.isfinite(model._stumps.votes).all() and np.array_equal(model.predict(features), labels)


def test_subclasses_learn_what_plain_stumps_cannot():
    generator = np.random.default_rng(0)
    features = generator.normal(size=(600, 1))
    contexts = generator.choice(["p", "q"], 600)
    labels = np.where((features[:, 0] > 0) == (contexts == "p"), "yes", "no")
    assert np.mean(train_boost(features, labels, rounds=5).predict(features) == labels) < 0.65
    train_boost(features, labels, contexts=contexts, rounds=5).save("model")
    assert BoostModel.load("model").predict([[2], [2], [-2], [2]], ["p", "q", "q", "new"]).tolist() == [
        "yes",
        "no",
        "yes",
        "no",
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"features": [[0.0], [np.nan]]}, "feature 0 of sample 1 is NaN"),
        ({"features": [0.0, 1.0]}, "shape"),
        ({"labels": [0, 1, 1]}, "there are 2 samples"),
        ({"labels": [1, 1]}, "fewer than two different labels"),
        ({"bins": 257}, "bins is 257"),
        ({"rounds": 0}, "rounds is 0"),
        ({"questions": [(0, [1])]}, "Pass contexts too"),
        ({"contexts": [0, 1], "questions": [(0, ["1"])]}, "mixes strings and numbers"),
    ],
)
def test_bad_argument_is_named(change, words):
    with pytest.raises(InputError, match=words):
        train_boost(**{"features": [[0.0], [1.0]], "labels": [0, 1]} | change)


def test_scoring_needs_what_training_had():
    features, labels, contexts = problem(0)
    model = train_boost(features, labels, contexts=contexts, rounds=2)
    with pytest.raises(InputError, match="trained on 7"):
        model.score(features[:, :3], contexts)
    with pytest.raises(InputError, match="trained with contexts"):
        model.score(features)


def test_newer_or_damaged_model_is_refused():
    train_boost(*problem(0)[:2], rounds=2).save("model")
    bundle = read_bundle("model", {"asrboost-stumps": 1})
    bundle.arrays["features"][0, 0, 0] = 7
    write_bundle("damaged", "asrboost-stumps", 1, bundle)
    with pytest.raises(InputError, match="damaged"):
        BoostModel.load("damaged")
    bundle.header["version"] = 2
    write_bundle("newer", "asrboost-stumps", 2, bundle)
    with pytest.raises(InputError, match="version 2.*Upgrade"):
        BoostModel.load("newer")
