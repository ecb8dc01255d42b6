"""What each released version stored still opens, and gives what it gave. Never rewrite these files."""

import numpy as np
import pytest

from asrboost import BoostModel
from asrboost.ensemble.reweight import read_importances
from asrboost.kaldi.codecs import SCORES
from asrboost.klhmm.estimator import load_estimator
from asrboost.stumps.history import Checkpointed

from support import ROOT, load, script

STORED = ROOT / "tests/stored/v1"


def test_boost_model_of_version_1():
    scores = BoostModel.load(STORED / "stumps.boost").score([[2], [2], [-2]], ["p", "q", "q"])
    np.testing.assert_allclose(scores, [[-1, 1], [1, -1], [-1, 1]])


def test_rescorer_of_version_1(toy):
    script("steps/rescore.sh", "--nj", 1, STORED / "rescorer", "data/test", "exp/decode_test", "out")
    assert (toy / "out/text").read_text() == (STORED / "rescored.txt").read_text()
    assert (toy / "out/text").read_text() != (toy / "out/text.first_pass").read_text()


def test_lists_and_scores_of_version_1(stage):
    scores = f"subclass=ark:{STORED}/subclass.scores"
    stage(
        "pool-scores", STORED / "rescorer/subclass.boost", STORED / "nbest", f"ark:{STORED}/margins.ark", "ark:scores"
    )
    for table in (scores, "subclass=ark:scores"):
        result = stage(
            "rescore-nbest", "--weights", STORED / "rescorer/weights.yaml", "--scores", table, STORED / "nbest", "-"
        )
        assert result.out == (STORED / "rescored.txt").read_text().splitlines(keepends=True)[0]


LATER = ROOT / "tests/stored/v2"


def test_rescorer_with_every_scorer_and_weights_of_version_2(toy):
    script("steps/rescore.sh", "--nj", 1, LATER / "rescorer", "data/test", "exp/decode_test", "out")
    for name in ("subclass", "ssm", "klhmm", "ngram", "perceptron"):
        found = load(f"out/{name}.scores", SCORES)
        for key, wanted in load(LATER / f"{name}.scores", SCORES).items():
            np.testing.assert_allclose(found[key], wanted, rtol=0.01, atol=0.01)
    assert (toy / "out/text").read_text() == (LATER / "rescored.txt").read_text()
    assert (toy / "out/ctm").exists() and "What each scorer adds" in (toy / "out/report.html").read_text()


def test_estimator_rivals_importance_and_checkpoint_of_version_1(stage):
    assert load_estimator(LATER / "posteriors.net").network.sizes == (351, 2, 2, 18)
    stage("reweight-speech", f"ark:{LATER}/rivals.ark", "importance.yaml", "ark:weights")
    assert read_importances(("importance.yaml", str(LATER / "importance.yaml")), 2) == pytest.approx(
        [np.log(0.7375 / 0.2625)] * 2
    )
    history = Checkpointed(2, 3, LATER / "boost.checkpoint", 60, "digest", (1, 9, 9))
    assert history.recall(slice(2), 0).features.tolist() == [[1, 2], [3, 4]] and not history.recall(slice(2), 1)
