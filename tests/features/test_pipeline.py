from pathlib import Path

import numpy as np
import pytest

from asrboost import InputError
from asrboost.features.pipeline import FeatureReader, Pipeline, add_deltas, apply_cmvn, load_pipeline
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir

from support import load, put


@pytest.mark.parametrize(("model", "transforms"), [("tri1", None), ("tri3", Path("exp/tri3/decode_dev"))])
def test_features_equal_kaldis(an4, shared, model, transforms):
    reader = FeatureReader(load_pipeline(Path(f"exp/{model}_ali")), DataDir(Path("data/dev")), transforms)
    expected = load(shared / f"expected/an4/{model}.feats.ark", MATRIX)
    assert len(expected) == 2
    for key, features in expected.items():
        np.testing.assert_allclose(reader.read(key), features, atol=2e-4)


def test_deltas_of_a_parabola_are_its_derivatives():
    time = np.arange(20.0)
    features = add_deltas(time[:, None] ** 2, 2, 2)
    np.testing.assert_allclose(features[4:-4, 1:], np.column_stack([2 * time, 2 + 0 * time])[4:-4])


def test_cmvn_can_normalise_variances():
    features = np.random.default_rng(0).normal(3, 5, (50, 2))
    stats = np.array([[*features.sum(axis=0), 50], [*(features**2).sum(axis=0), 0]])
    np.testing.assert_allclose(apply_cmvn(features, stats, True), (features - features.mean(0)) / features.std(0))


def test_option_that_cannot_be_applied_is_refused():
    put("final.mdl", "")
    put("cmvn_opts", "--norm-vars=true --skip-dims=0:1\n")
    with pytest.raises(InputError, match="cmvn_opts:1: asrboost cannot apply '--skip-dims=0:1'"):
        load_pipeline(Path())


def test_features_that_do_not_fit_the_lda_matrix_are_refused():
    with pytest.raises(InputError, match="with 18 dimensions, but it is 4 by 117"):
        Pipeline(lda=np.ones((4, 117))).apply(np.ones((5, 2)), None)
