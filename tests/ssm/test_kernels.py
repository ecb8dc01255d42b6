import numpy as np
import pytest
import ssm_twin as twin

from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import Segmentation
from asrboost.ssm.estimate import fit_mixture
from asrboost.ssm.model import DIFFERENCES, Mixtures, Sampling
from asrboost.ssm.units import units_of

MEASURES = pytest.mark.parametrize("eta", [np.inf, 2.0])


def test_sampling_takes_the_frames_nearest_to_even_times():
    frames = np.arange(30, dtype=np.float32)[:, None]
    found = Sampling(4, 1, "plain").sampler.sample(frames, np.array([[0, 10, 12], [0, 0, 2]]))
    assert found.tolist() == [[11, 14, 17, 20, 3, 3, 3], [0, 0, 1, 1, 0, 1, 0]]
    assert Sampling(4, 1, "conditioned").sampler.sample(frames, np.array([[0, 0, 2]]))[0, 4:].tolist() == [1, 1, 1]


@pytest.mark.parametrize("differences", DIFFERENCES)
def test_scores_are_the_twins(differences):
    sampling = Sampling(5, 7, differences)
    lists, model = twin.random_case(0, 10, sampling, 3)
    found = model.densities(sampling).score(lists.frames, lists.segments)
    np.testing.assert_allclose(found, twin.forward(model, lists.frames, lists.segments, sampling)[0], rtol=1e-5)


@MEASURES
@pytest.mark.parametrize("seed", range(3))
def test_a_step_follows_the_finite_differences_of_the_loss(eta, seed):
    sampling = Sampling(3, 2, "plain")
    step = 0.1
    lists, start = twin.random_case(seed, 1, sampling)
    densities = start.densities(sampling)
    densities.descend(lists, lists.first_pass, np.zeros(1, int), np.array([step]), 2.0, eta, 1.0, 0.0)
    exact = Mixtures(*(part.astype(float) for part in vars(start).values()))
    for name, values in vars(exact).items():
        slopes = np.zeros_like(values)
        for index in np.ndindex(values.shape):
            for change in (1e-5, -1e-5):
                values[index] += change
                slopes[index] += twin.loss_of(exact, lists, 0, sampling, 2.0, eta)[0] / (2 * change)
                values[index] -= change
        moved = (getattr(Mixtures.of(densities), name) - values) / -step
        if name == "means":  # U of Eq. (8) holds the variances.
            slopes *= np.exp(exact.log_variances)
        if name == "log_weights":  # They are normalised after the step.
            moved -= moved.mean(axis=1, keepdims=True)
        assert np.abs(slopes).max() > 1e-3
        np.testing.assert_allclose(moved, slopes, atol=5e-6)


@MEASURES
@pytest.mark.parametrize("tying", [0, 0.5])
def test_a_pass_is_the_twins(eta, tying):
    sampling = Sampling(4, 5, "conditioned")
    steps = np.linspace(2, 0.1, 25)
    lists, model = twin.random_case(1, 25, sampling)
    densities = model.densities(sampling)
    loss = densities.descend(lists, lists.first_pass, np.arange(25), steps, 1.0, eta, 0.5, tying)
    assert loss == pytest.approx(twin.descend(model, lists, steps, sampling, 1.0, eta, 0.5, tying), rel=1e-4)
    for name, values in vars(Mixtures.of(densities)).items():
        np.testing.assert_allclose(values, getattr(model, name), atol=1e-4)


def test_mixtures_find_two_clusters_and_a_phone_with_no_examples_is_everyones():
    generator = np.random.default_rng(0)
    overall = (np.zeros(2), np.ones(2))
    samples = generator.normal(size=(4000, 2)) + np.repeat([[-4, 4], [4, -2]], [1000, 3000], axis=0)
    weights, means, _ = fit_mixture(samples, overall, 2)
    np.testing.assert_allclose(np.sort(weights), [0.25, 0.75], atol=0.01)
    np.testing.assert_allclose(means[weights.argsort()], [[-4, 4], [4, -2]], atol=0.15)
    assert [part.tolist() for part in fit_mixture(samples[:0], overall, 2)] == [[0.5] * 2, [[0, 0]] * 2, [[1, 1]] * 2]


def test_pauses_are_cut_on_a_grid_and_homophones_share_a_path():
    spans = [(1, 0, 27), (2, 27, 40), (1, 0, 33), (2, 33, 40), (3, 33, 40)]
    segments = np.array([[phone, 0, 0, start, start, start, end, 40, 0] for phone, start, end in spans])
    paths = Segmentation(segments, np.array([0, 1, 2, 3, 2, 4]), np.array([0, 2, 4, 6]))
    units = units_of(PhoneClasses(("", "a", "b"), {}, {1: 0, 2: 1, 3: 2}), paths, 39)
    found = [units.paths.segments[units.paths.path(index)].tolist() for index in range(3)]
    assert found[0] == found[1] == [[0, 0, 10], [0, 10, 10], [0, 20, 7], [1, 27, 12]]
    assert found[2] == [[0, 0, 10], [0, 10, 10], [0, 20, 13], [2, 33, 6]]
