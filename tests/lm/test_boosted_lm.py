from pathlib import Path

import numpy as np
import pytest
from lattice_twin import all_paths, random_lattice, sentence
from scipy.special import log_softmax

from asrboost.base.curves import read_curves
from asrboost.lattice.histories import best_histories, score_arcs
from asrboost.lattice.search import best_paths, first_pass_costs
from asrboost.lm import boosting
from asrboost.lm._expectation import expect
from asrboost.lm.boosted import Units, load_boosted_lm
from asrboost.lm.boosting import BoostingOptions, train_boosted_lm
from asrboost.lm.corpus import read_corpus
from asrboost.nbest.scales import Scales

from support import put


def agreeing(count, seed):
    """The last word agrees with the first, which a trigram cannot see."""
    generator = np.random.default_rng(seed)
    ends = [("CAT", "IS"), ("DOG", "IS"), ("CATS", "ARE"), ("DOGS", "ARE")]
    pairs = [ends[index] for index in generator.integers(4, size=count)]
    return [[noun, *generator.choice(["A", "B", "C"], 3).tolist(), verb] for noun, verb in pairs]


@pytest.fixture(scope="module")
def model():
    return train_boosted_lm(agreeing(400, 0), BoostingOptions(4, 40, 0.3, 100, 0))[0]


def twin_log_probability(model, words):
    units = [0] * model.history + [model.units.number(word) for word in words] + [0]
    total = 0
    for place in range(model.history, len(units)):
        logits = model.unigram.astype(float)
        for distance, members, votes in zip(model.distances, model.sets, model.votes, strict=True):
            logits = logits + votes[int(members[units[place - distance]])]
        total += log_softmax(logits)[units[place]]
    return total


def test_scores_are_the_softmax_of_all_the_stumps_votes(model):
    sentences = [*agreeing(5, 1), [], ["NEW", "A"]]
    wanted = [twin_log_probability(model, words) for words in sentences]
    np.testing.assert_allclose(model.score_sentences(sentences)[:, 0], wanted, atol=1e-3)


@pytest.mark.parametrize("sample_cells", [10**7, 20_000])
def test_it_comes_near_the_true_entropy_from_all_the_text_or_from_samples(monkeypatch, sample_cells):
    monkeypatch.setattr(boosting, "_SAMPLE_CELLS", sample_cells)
    model, _ = train_boosted_lm(agreeing(400, 0), BoostingOptions(4, 60, 0.3, 100, 0))
    assert -model.score_sentences(agreeing(200, 1))[:, 0].mean() == pytest.approx(np.log(4 * 27), abs=0.25)
    right, wrong = model.score_sentences([["CAT", "A", "B", "C", "IS"], ["CAT", "A", "B", "C", "ARE"]])[:, 0]
    assert right > wrong + 2


def test_held_out_sentences_stop_it_on_text_with_nothing_to_learn():
    words = np.random.default_rng(0).integers(60, size=(60, 40)).astype(str).tolist()
    model, curve = train_boosted_lm(words, BoostingOptions(2, 400, 0.3, 100, 0))
    assert len(model.distances) <= 8 and len(curve) <= 6


def test_rare_words_are_pooled_by_their_endings():
    units = Units.of_text([["THE", "THE"], *([f"{number}ING"] for number in range(20))], 100)
    assert units.words == ("THE",)
    assert len({units.number(word) for word in ("THE", "3ING", "RUN")}) == 3
    assert units.number("SINGING") == units.number("3ING")


@pytest.mark.parametrize("seed", range(20))
def test_a_lattices_states_take_their_best_paths_history(model, seed):
    lattice = random_lattice(np.random.default_rng(seed))
    costs = first_pass_costs(lattice, Scales())
    prefixes = [path[:end] for path in all_paths(lattice) for end in range(1, len(path))]
    wanted = np.zeros((lattice.num_states, 3), int)
    for prefix in sorted(prefixes, key=lambda prefix: -costs[prefix].sum()):
        wanted[lattice.targets[prefix[-1]]] = (0, 0, 0, *sentence(lattice, prefix))[:-4:-1]
    assert best_histories(lattice, costs, 3).tolist() == wanted.tolist()

    symbols = dict(enumerate(["CAT", "A", "B", "IS"], 1))
    best = best_paths(lattice, costs, 1)[0]
    exact = model.score_sentences([[symbols[word] for word in sentence(lattice, best)]])[0]
    np.testing.assert_allclose(score_arcs(model, lattice, Scales(), symbols)[best].sum(axis=0), exact, atol=1e-3)


def test_the_stage_stores_what_it_trained(stage, model):
    put("text", "".join(" ".join(words) + "\n" for words in agreeing(400, 0)))
    settings = ("--no-ids", "--history", 4, "--max-cycles", 40, "--max-units", 100)
    stage("train-boostlm", *settings, "--curves-out", "curves", "text", "model")
    sentences = agreeing(5, 1)
    np.testing.assert_allclose(
        load_boosted_lm("model").score_sentences(sentences), model.score_sentences(sentences), atol=0.02
    )
    (_, first), *_, (_, last) = read_curves(Path("curves"))["held-out sentences"]
    assert last < first / 3
    stage("train-boostlm", put("one", "u1 A\n"), "tiny")
    assert len(load_boosted_lm("tiny").distances) == 0


@pytest.mark.parametrize("size", [2, 16, 37])
def test_expected_counts_are_those_of_the_numpy_twin(size):
    generator = np.random.default_rng(size)
    odds, factors, counts = (generator.random(shape, np.float32) + 0.1 for shape in ((50, size), (2, size), 50))
    sides = generator.integers(2, size=50, dtype=np.uint8)
    asked = generator.integers(size, size=50, dtype=np.int32)
    scaled = odds * factors[sides]
    wanted, found = np.zeros((2, size, size), np.float32)
    np.add.at(wanted, asked, scaled * (counts / scaled.sum(axis=1))[:, None])
    expect(odds, factors, sides, counts, asked, found)
    assert np.array_equal(odds, scaled)
    np.testing.assert_allclose(found, wanted, rtol=1e-5)


def test_transcripts_are_taken_in_the_order_of_their_ids(tmp_path):
    (tmp_path / "text").write_text("u2 c\nu1 a b\n")
    assert read_corpus(str(tmp_path / "text"), ids=True) == [["a", "b"], ["c"]]
