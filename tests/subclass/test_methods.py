import numpy as np
import pytest

from asrboost.base.arrays import offsets_of
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import Segmentation
from asrboost.subclass.negatives import error_segments
from asrboost.subclass.pooling import pool_scores
from asrboost.subclass.questions import sets_from_clustering
from asrboost.subclass.segfeat import segment_features

CLASSES = PhoneClasses(("<silence>", "a", "b"), {1: "SIL", 2: "a_B", 3: "a_E", 4: "b_B"}, {1: 0, 2: 1, 3: 1, 4: 2})


def rows(*spans):
    return np.array([[phone, 0, 0, start, start, start, end, 20, 0] for phone, start, end in spans])


@pytest.mark.parametrize("seed", range(5))
def test_running_sums_give_the_papers_380_features(seed):
    generator = np.random.default_rng(seed)
    frames = generator.normal(size=(12, 39))
    spectrum = generator.normal(9, 3, (12, 28, 4))
    start, second, third, end = bounds = np.sort(generator.choice(13, 4, replace=False))
    plane = (spectrum - spectrum[start:end].mean()) / spectrum[start:end].std()
    expected = []
    for first, last, extra in [(start, end, 0), (start, second, 1), (second, third, 1), (third, end, 1)]:
        blocks = plane[max(first - extra, 0) : last + extra]
        expected += [*frames[first:last].mean(axis=0), *blocks.mean(axis=(0, 2)), *blocks.var(axis=(0, 2))]
    assert len(expected) == 380
    np.testing.assert_allclose(
        segment_features(frames, spectrum, np.array([[1, 0, 0, *bounds, 12, 0]]))[0], expected, atol=1e-5
    )


def test_segment_of_one_frame_past_the_end_takes_the_last_frame():
    frames = np.arange(4.0)[:, None]
    assert segment_features(frames, None, np.array([[1, 0, 0, 4, 4, 5, 5, 5, 0]])).tolist() == [[3, 3, 3, 3]]


def test_error_segment_covers_under_half_with_its_own_base_phone():
    reference = rows((2, 0, 10), (4, 10, 20))
    found = error_segments(reference, rows((3, 0, 10), (2, 5, 15), (2, 6, 15), (1, 12, 20)), CLASSES)
    assert found[:, [0, 3, 6, 8]].tolist() == [[2, 6, 15, 1], [1, 12, 20, 1]]


def test_pooled_scores_of_a_case_worked_by_hand():
    margins = np.array([[-1, 0.5, -0.5], [-1, 0, 0], [-1, 0.2, -0.4]])
    paths = Segmentation(rows((2, 0, 4), (1, 4, 6), (4, 6, 12)), np.array([0, 1, 2, 1]), offsets_of([3, 1]))
    paper = (np.log(1.5 / 2) + np.log(0.6 / 1.8)) / 2
    first, second = (
        np.log(np.exp(10 * margins[row, own]) / np.exp(10 * margins[row]).sum()) for row, own in [(0, 1), (2, 2)]
    )
    counts = np.array([0, 5, 2])
    np.testing.assert_allclose(pool_scores("paper", margins, paths, CLASSES, counts), [[paper], [-np.log(2)]])
    np.testing.assert_allclose(
        pool_scores("pooled", margins, paths, CLASSES, counts)[0],
        [paper, 0.05, 0.1, 2 - 2.4, first + second, 4 * first + 6 * second, 2, 10, 1, np.log(0.6 * 0.3)],
    )


def test_clustering_groups_phones_that_sound_alike():
    labels = np.arange(400) % 4
    features = np.random.default_rng(0).normal(np.array([0, 20, 1, 22])[labels, None], 1, (400, 3))
    assert [sorted(phones) for phones in sets_from_clustering(features, labels)] == [[0, 2], [1, 3]]
