from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax, rel_entr, softmax

from asrboost.bbf.boost import best_stump, boost_phone, random_pairs
from asrboost.features.binary import Selection
from asrboost.features.patches import PatchShape
from asrboost.klhmm._adam import adam_step
from asrboost.klhmm.divergence import DIVERGENCES, centroids, coefficients, moments
from asrboost.klhmm.learn import LabelledFrames
from asrboost.klhmm.network import Network
from asrboost.klhmm.units import CONTEXTS, Units
from asrboost.nbest.phones import PhoneClasses
from asrboost.stumps.isa import available_isas


def exhaustive(patches, own):
    """The twin of the search: return the least errors, and the first pair that makes them."""
    found = []
    for first, second in combinations(range(patches.shape[1]), 2):
        differences = patches[:, first].astype(int) - patches[:, second]
        errors = ((differences >= differences[:, None]) != own).sum(axis=1)
        found.append((min(errors.min(), len(own) - errors.max()), first, second))
    return min(found)


@pytest.mark.parametrize("isa", available_isas())
@pytest.mark.parametrize("spread", [2, 300, 16_383])
def test_search_picks_what_an_exhaustive_one_picks(isa, spread, monkeypatch):
    monkeypatch.setenv("ASRBOOST_ISA", isa)
    for seed in range(15):
        generator = np.random.default_rng(seed)
        patches = generator.integers(-spread, spread + 1, (generator.integers(2, 150), 11)).astype(np.int16)
        own = generator.random(len(patches)) < generator.choice([0, 0.1, 0.5, 1])
        rows = generator.integers(len(own), size=len(own))
        stump = best_stump(patches, own, rows)
        assert (stump.errors, stump.first, stump.second) == exhaustive(patches[rows], own[rows])
        above = patches[rows, stump.first].astype(int) - patches[rows, stump.second] >= stump.threshold
        assert ((above == stump.positive_above) != own[rows]).sum() == stump.errors


@pytest.mark.parametrize("isa", available_isas())
@pytest.mark.parametrize("seed", range(4))
def test_search_is_exact_on_many_samples_with_long_tails_and_far_means(isa, seed, monkeypatch):
    monkeypatch.setenv("ASRBOOST_ISA", isa)
    generator = np.random.default_rng(seed)
    values = generator.standard_cauchy((20_000, 6)) * 10.0**seed + generator.integers(-9000, 9000, 6)
    patches = values.clip(-16_383, 16_383).astype(np.int16)
    own = generator.random(len(patches)) < 0.49 + 0.5 * (values[:, 2] > np.quantile(values[:, 2], 0.99))
    least = len(own)
    for first, second in combinations(range(6), 2):
        places = np.unique(patches[:, first] - patches[:, second], return_inverse=True)[1]
        errors = (~own).sum() + np.bincount(places, np.where(own, 1, -1)).cumsum()
        least = min(least, errors.min(), len(own) - errors.max())
    assert best_stump(patches, own, np.arange(len(own))).errors == least


def test_reweighting_leads_to_the_second_cue():
    patches = np.random.default_rng(0).integers(-999, 999, (3000, 8)).astype(np.int16)
    own = (patches[:, 1] > patches[:, 4]) & (patches[:, 2] > patches[:, 7])
    tests = boost_phone(patches, own, 4, 1000, np.random.default_rng(0))
    assert {(1, 4), (2, 7)} <= set(map(tuple, tests[:, :2].tolist()))


def test_random_pairs_split_the_frames_in_half():
    patches = np.random.default_rng(0).integers(-999, 999, (500, 8)).astype(np.int16)
    first, second, threshold = random_pairs(patches, 30, np.random.default_rng(0)).T
    np.testing.assert_allclose((patches[:, first] - patches[:, second] >= threshold).mean(axis=0), 0.5, atol=0.01)


def test_bits_are_equation_1():
    generator = np.random.default_rng(0)
    spectra = generator.integers(-5, 5, (44, 3)).astype(np.int16)
    tests = np.column_stack([generator.integers(15, size=(13, 2)), generator.integers(-4, 4, 13)]).astype(np.int32)
    selection = Selection(PatchShape(3, 2, True, None), ["a"] * 13, tests)
    patches = np.array([spectra[frame : frame + 5].ravel() for frame in range(40)])
    wanted = np.where(patches[:, tests[:, 0]] - patches[:, tests[:, 1]] >= tests[:, 2], 1, -1)
    np.testing.assert_array_equal(selection.signs(selection.bits(spectra)), wanted)


def test_adam_step_is_its_twin():
    state = np.random.default_rng(0).random((6, 24), np.float32)
    value, average, mean, square, one, other = state.astype(float)
    adam_step(state, 0, 6, 0.3, 0.2)
    mean = 0.9 * mean + 0.1 * (one + other)
    square = 0.99 * square + 0.01 * (one + other) ** 2
    value -= 0.3 * mean / np.sqrt(square)
    np.testing.assert_allclose(state[:4], [value, 0.8 * average + 0.2 * value, mean, square], atol=1e-5)


@pytest.mark.parametrize("sizes", [(4, 3), (4, 5, 5, 3)])
def test_gradient_agrees_with_finite_differences(sizes):
    generator = np.random.default_rng(0)
    values = generator.normal(size=len(Network.random(sizes, generator).values)) / 2
    inputs = generator.normal(size=(9, 4))
    labels = np.arange(9) % 3
    found = Network(sizes, np.zeros_like(values))
    Network(sizes, values).gradient(inputs, labels, 0, generator, found)

    def loss(at):
        return -Network(sizes, at).log_posteriors(inputs)[np.arange(9), labels].sum()

    wanted = [(loss(values + step) - loss(values - step)) / 2e-6 for step in 1e-6 * np.eye(len(values))]
    np.testing.assert_allclose(found.values, wanted, atol=1e-5)


@pytest.mark.parametrize("divergence", DIVERGENCES)
def test_a_state_is_the_distribution_nearest_to_its_frames(divergence):
    logs = log_softmax(np.random.default_rng(0).normal(0, 2, (20, 4)), axis=1)

    def distance(state):
        forward = rel_entr(state, np.exp(logs)).sum()
        reverse = rel_entr(np.exp(logs), state).sum()
        return {"forward": forward, "reverse": reverse, "symmetric": forward + reverse}[divergence]

    state = centroids(moments(logs).sum(axis=0, keepdims=True), divergence)
    np.testing.assert_allclose(state[0], softmax(minimize(lambda x: distance(softmax(x)), np.zeros(4)).x), atol=1e-4)
    assert -(moments(logs) @ coefficients(state, divergence).T).sum() == pytest.approx(distance(state[0]))


@pytest.mark.parametrize("context", CONTEXTS)
def test_the_tree_backs_off_as_the_units_do(context):
    phones = dict(enumerate(["SIL", "a_B", "a_I", "a_E", "b_S", "b_I"], 1))
    classes = PhoneClasses(("<silence>", "a", "b"), phones, {1: 0, 2: 1, 3: 1, 4: 1, 5: 2, 6: 2})
    segments = np.array([(own, left, right) for own in phones for left in range(7) for right in range(7)])
    units = Units.seen_in(classes, context, [segments[::29]], 1)
    chosen = units.of(segments)
    events = np.column_stack([segments[:, [1, 0, 2]], np.full(len(segments), 2)])
    np.testing.assert_array_equal(units.tree().pdfs(events), 3 * chosen + 2)
    assert (chosen >= 3).any() == (context != "none") and {1, 2} <= set(chosen)


@pytest.mark.parametrize(("buffer", "sizes"), [(70, [70, 70, 70, 40]), (1000, [250])])
def test_epochs_take_the_parts_of_a_large_set_in_turn(monkeypatch, buffer, sizes):
    labels = {f"utterance{index}": np.full(10, index) for index in range(100)}
    monkeypatch.setattr(LabelledFrames, "_read", lambda _, keys: (None, np.concatenate([labels[key] for key in keys])))
    frames = LabelledFrames(None, labels, buffer)
    parts = frames.deal(300, np.random.default_rng(0))
    epochs = [[found[taken] for _, found, taken in frames.blocks(next(parts))] for _ in range(5)]
    assert [len(block) for block in epochs[0]] == sizes
    assert np.bincount(np.concatenate([block for epoch in epochs[:4] for block in epoch])).tolist() == [10] * 100
    assert not np.array_equal(epochs[4][0], epochs[0][0])
