import numpy as np
import pytest

from asrboost.fusion.crossval import DevList
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest
from asrboost.rescorer.economy import ScoredPool, Worth, weigh_parts

PARTS = ["first_pass_log_posterior", "is_added", "original_log_posterior"]


def make_pool():
    """klhmm knows the errors fairly well, the original knows nothing, and the first pass is right now and then."""
    generator = np.random.default_rng(0)
    lists = []
    for number in range(400):
        is_right = number % 50 == 0
        errors = np.append(generator.integers(1, 4, 3), 0 if is_right else 5)
        parts = np.column_stack([[-8, -8, -8, -0.1 if is_right else -7], [0, 0, 0, 1], generator.normal(-3, 1, 4)])
        scores = {"parts": parts, "klhmm": generator.normal([*-errors[:3], -3])[:, None]}
        nbest = NBest(f"u{number}", [1, 2, 3, 4], [["a"], ["b"], ["c"], ["d"]], np.zeros(4), np.arange(4.0))
        lists.append(DevList(nbest, scores, errors.tolist(), f"s{number % 7}"))
    return ScoredPool(lists, PARTS, Weights())


def test_a_part_stays_only_if_its_gain_pays_for_its_time_beside_the_recognisers():
    pool = make_pool()
    assert 1.005 < pool.errors_without(["first_pass"]).sum() / pool.errors_without([]).sum() < 1.035
    verdicts = [(worth.part, worth.stays) for worth in weigh_parts(pool, 42e6)]
    assert verdicts == [("original", False), ("first_pass", False), ("klhmm", True)]
    assert [worth.part for worth in weigh_parts(pool, 800e6) if not worth.stays] == ["original"]


@pytest.mark.parametrize(
    ("cost", "swing", "stays"),
    [(1.0, 2.0, True), (1.0, 0.2, False), (1.5, 2.0, False)],
    ids=["cheap and in doubt", "cheap and shown to earn too little", "dear and in doubt"],
)
def test_only_a_cheap_part_has_the_benefit_of_devs_doubt(cost, swing, stays):
    errors = np.full(100, 10.0)
    worth = Worth.of("search", cost, errors, errors + 0.05 + np.tile([swing, -swing], 50))
    assert (worth.gain, worth.standard_error) == pytest.approx((0.005, swing / 100))
    assert worth.stays == stays
