"""What each released version stored still opens, and gives what it gave. Never rewrite these files."""

import numpy as np

from asrboost import BoostModel

from support import ROOT, script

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
