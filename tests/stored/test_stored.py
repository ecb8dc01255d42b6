"""What each released version stored still opens, and gives what it gave. Never rewrite these files."""

import numpy as np
import pytest

from asrboost import BoostModel, Rescorer, Transcriber
from asrboost.ensemble.reweight import read_importances
from asrboost.kaldi.codecs import SCORES
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.klhmm.estimator import load_estimator
from asrboost.lattice.folder import LatticeFolder
from asrboost.lm.boosted import load_boosted_lm
from asrboost.nbest.extras import Extras, read_extras
from asrboost.neural.hub import ModelIdentity, read_pin
from asrboost.neural.projection import load_projection
from asrboost.stumps.history import Checkpointed
from asrboost.text.style import Style
from asrboost.text.style_file import read_style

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


THIRD = ROOT / "tests/stored/v3"


def test_rescorer_of_version_2_on_whole_lattices(toy):
    script("steps/rescore.sh", "--nj", 1, THIRD / "rescorer", "data/test", "exp/decode_test", "out")
    assert (toy / "out/text").read_text() == (THIRD / "rescored.txt").read_text()
    assert (toy / "out/lattices/lat.1.gz").exists() and (toy / "out/report.html").exists()


def test_expanded_lattices_boosted_lm_projection_pin_and_imported_lists():
    ((key, expanded),) = LatticeFolder(THIRD / "expanded").read()
    assert (key, len(expanded.tokens)) == ("test0-00", 128)
    scores = load_boosted_lm(THIRD / "boostlm.model").score_sentences([["A", "B"], ["B", "A"]])
    np.testing.assert_allclose(scores[:, 0], [-1.326, -4.33], atol=0.002)
    projection = load_projection(THIRD / "projection")
    assert projection.layers == (1, 2) and projection.matrix.tolist() == np.eye(4, 2).tolist()
    assert projection.encoder == read_pin(str(THIRD / "pinned.yaml")) == ModelIdentity("maker/model", "abc", "0123")
    assert read_style(THIRD / "nbest") == Style("upper", True, False, "en")
    assert read_extras(THIRD / "nbest") == Extras({"u-1": "Gate 4-B."}, {"u-1": [-2]}, ["ctc"])


FOURTH = ROOT / "tests/stored/v4"


def test_rescorer_of_version_3_with_two_passes_and_a_pin_of_version_2():
    rescorer = Rescorer.load(FOURTH / "rescorer")
    own = [("GATE FOUR SIX", -5.1), ("GATE FOR SIX", -4.9)]
    assert rescorer.rescore(own, outside=[("GATE FOR SIX", -1), ("GATE FOR FIX", -1.2)])[0].text == "GATE FOUR SIX"
    assert read_pin(str(FOURTH / "pinned.yaml")) == ModelIdentity(str(FOURTH / "rescorer"), None, "0123")


def test_style_of_version_3():
    assert read_style(FOURTH / "plain_japanese") == Style("lower", False, False, "ja", "ja", True, "NFC")


FIFTH = ROOT / "tests/stored/v5"


def test_rescorer_of_version_4_with_searches_a_chooser_and_a_klhmm_of_version_2(toy):
    rescorer = Rescorer.load(FIFTH / "rescorer")
    for key, said in list(read_transcripts(FIFTH / "rescored.txt").items())[:3]:
        assert rescorer.rescore([("OU", 0.0)], f"data/test/{key}.wav")[0].text.split() == said


SIXTH = ROOT / "tests/stored/v6"


def test_model_of_version_1_with_its_conventions(toy):
    (segment,) = Transcriber.load(SIXTH / "model").transcribe("data/test/test0-00.wav", detect_voice=False)
    assert segment.text == " ".join(read_transcripts("data/test/text")["test0-00"]).capitalize() + "."


def test_estimator_of_version_2():
    assert load_estimator(SIXTH / "posteriors.net").inputs.pitch
