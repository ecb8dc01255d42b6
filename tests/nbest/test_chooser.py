"""The network of a list's words, and the boosted choice among its candidates."""

import json
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

import asrboost
from asrboost.base.arrays import offsets_of
from asrboost.base.groups import Groups
from asrboost.fusion.candidates import Candidates, ScoredHypotheses
from asrboost.fusion.chooser import load_chooser, save_chooser
from asrboost.fusion.combine import Ranked
from asrboost.fusion.confidence import agreement, normalised_cross_entropy
from asrboost.fusion.network import Network, right_candidates
from asrboost.fusion.weights import Weights
from asrboost.hmm.timings import retime
from asrboost.kaldi.codecs import VECTOR
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.folder import NBest
from asrboost.stumps.choices import Choices, train_choice

from support import load, put, script

WORDS = ["ab", "abc", "b", "cd", "d"]


def sentence(generator, longest=5):
    return tuple(generator.choice(WORDS, generator.integers(longest + 1)).tolist())


@pytest.mark.parametrize("seed", range(40))
def test_every_hypothesis_is_a_path_of_the_network(seed):
    generator = np.random.default_rng(seed)
    sentences = [sentence(generator, 60 if seed % 10 == 0 else 6) for _ in range(5)]
    if seed == 0:
        sentences += [("x",) * 70, ("y",) * 30]
    network = Network.of(sentences, sentences[0])
    assert [tuple(network.sentence(path)) for path in network.paths] == sentences
    assert network.paths[0].tolist() == network.offsets[:-1].tolist()
    assert (network.slot_of[network.paths] == np.arange(2 * len(sentences[0]) + 1)).all()


def test_a_word_stands_opposite_the_one_that_is_spelt_most_like_it():
    network = Network.of([("wa", "ámidzúá", "bo"), ("ámidzáá", "bo")], ("wa", "ámidzúá", "bo"))
    assert [network.candidates[index] for index in network.paths[1, 1::2]] == [(), ("ámidzáá",), ("bo",)]


@pytest.mark.parametrize("seed", range(40))
def test_the_right_candidates_are_those_that_a_search_of_all_paths_finds(seed):
    generator = np.random.default_rng(seed)
    slots = [list({sentence(generator, 2) for _ in range(2)}) for _ in range(4)]
    said = list(sentence(generator))

    def fewest(place, tokens):
        paths = product(*slots[:place], [tokens], *slots[place + 1 :])
        return min(Levenshtein.distance([word for part in path for word in part], said) for path in paths)

    best = min(fewest(0, tokens) for tokens in slots[0])
    wanted = [best == fewest(at, tokens) < fewest(at, ("?",)) for at, slot in enumerate(slots) for tokens in slot]
    candidates = [tokens for slot in slots for tokens in slot]
    assert right_candidates(candidates, offsets_of(list(map(len, slots))), said).tolist() == wanted


@pytest.mark.parametrize("characters", [False, True])
def test_a_sentence_that_is_said_again_is_no_candidate(characters):
    said = list("一二三四五")
    nbest = NBest("u", [1, 2, 3], [said, said * 2, [*said, "六", "七"]], np.zeros(3), np.zeros(3))
    scored = ScoredHypotheses(Ranked(nbest, np.zeros(3), 0), Weights(), {}, {"first_pass": np.zeros(3)})
    assert [tokens for tokens in Candidates(scored, characters).tokens if len(tokens) > 1] == [("六", "七")]


def choices_with_a_bump(seed):
    """The right one of three is that whose second feature is nearest 0, which no linear model can tell."""
    generator = np.random.default_rng(seed)
    features = np.column_stack([np.zeros(1800), generator.integers(-8, 9, 1800)]).astype(np.float32)
    groups = Groups(np.arange(0, 1801, 3))
    is_right = np.isin(np.arange(1800), groups.winners(generator.normal(0, 0.3, 1800) - np.abs(features[:, 1])))
    return Choices(features, groups, is_right, np.arange(600) % 5)


def test_stumps_learn_what_the_linear_start_cannot_and_are_judged_on_other_folds():
    choices = choices_with_a_bump(0)
    other = choices_with_a_bump(1)
    linear, _ = train_choice(choices, 0)
    model, held_out = train_choice(choices, 150)
    assert other.is_right[other.groups.winners(linear.score(other.features))].mean() < 0.4
    assert other.is_right[other.groups.winners(model.score(other.features))].mean() > 0.8
    assert choices.is_right[choices.groups.winners(held_out)].mean() > 0.8

    noise = np.random.default_rng(2).normal(size=(1800, 60)).astype(np.float32)
    _, held_out = train_choice(Choices(noise, choices.groups, choices.is_right, choices.folds), 150)
    assert choices.is_right[choices.groups.winners(held_out)].mean() < 0.39


def test_the_first_stump_is_the_one_that_numpy_finds_for_the_gradient():
    choices = choices_with_a_bump(3)
    linear, _ = train_choice(choices, 0)
    slopes = choices.is_right - choices.groups.softmax(linear.score(choices.features))
    cuts = np.arange(-8, 8) + 0.5
    edges = np.abs(slopes @ (choices.features[:, 1:] > cuts))
    model, _ = train_choice(choices, 1)
    assert (model.features.tolist(), model.thresholds.tolist()) == ([1], [cuts[edges.argmax()]])


@pytest.mark.parametrize("seed", range(60))
def test_new_words_get_times_in_order_and_words_that_stay_keep_their_starts(seed):
    generator = np.random.default_rng(seed)
    timed = [(2.0 * at, 2.0 * at + 1.5, word) for at, word in enumerate(sentence(generator))]
    words = list(sentence(generator))
    spans = retime(timed, words, 12)
    assert [word for _, _, word in spans] == words and all(0 <= start < end <= 12 for start, end, _ in spans)
    assert all(before[1] <= after[0] for before, after in pairwise(spans))
    assert retime(timed, [word for _, _, word in timed], 12) == timed


def test_words_that_replace_others_share_their_time():
    timed = [(0, 1, "a"), (2, 3, "b"), (3, 5, "c"), (6, 9, "def")]
    assert retime(timed, ["a", "bc", "def"], 9)[1] == (2, 5, "bc")
    assert retime(timed, ["a", "b", "c", "d", "ef"], 9)[2:] == [(3, 5, "c"), (6, 7, "d"), (7, 9, "ef")]


def lists_that_err_in_other_places(name, count, seed, words, wrong, gap):
    """Each hypothesis has one misspelt word, each in another place, so no whole sentence is right."""
    generator = np.random.default_rng(seed)
    lists = {}
    references = []
    for index in range(count):
        key = f"{name}{index % 10}-{index:03}"
        said = generator.permutation(words).tolist()
        texts = [gap.join([*said[:at], wrong, *said[at + 1 :]]) for at in generator.permutation(6)[:4]]
        lists[key] = list(zip(texts, np.sort(generator.normal(size=4))[::-1].tolist(), strict=True))
        references.append(f"{key} {gap.join(said)}\n")
    records = [{"id": key, "hyps": [{"text": text, "score": score} for text, score in lists[key]]} for key in lists]
    put(f"{name}.jsonl", "\n".join(map(json.dumps, records)))
    put(f"{name}.ref", "".join(references))
    return lists


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "wrong", "gap", "config"),
    [(["GATE", "ONE", "SIX", "TEN", "TWO", "NINE"], "SICKS", " ", ""), (list("一二三四五六"), "市", "", "cer: true\n")],
    ids=["words", "characters"],
)
def test_the_steps_and_the_python_call_make_a_sentence_that_no_list_has(stage, words, wrong, gap, config):
    for seed, name in enumerate(("train", "dev", "test")):
        lists = lists_that_err_in_other_places(name, 40, seed, words, wrong, gap)
        stage("import-nbest", f"{name}.jsonl", f"nbest_{name}")
    options = ("--nj", 1, "--config", put("small.yaml", f"min-dev-words: 40\n{config}"), "--scorers", "ngram")
    inputs = ("train.ref", "-", "-", "dev.ref", "nbest_dev", "model")
    script("steps/train_rescorer.sh", *options, *inputs)
    script("steps/rescore.sh", "--nj", 1, "model", "test.ref", "nbest_test", "out")
    said = read_transcripts("test.ref")
    assert read_transcripts("out/text") == said
    assert min(values.min() for values in load("out/confidences", VECTOR).values()) > 0.5
    assert "choosing words" in Path("out/report.html").read_text()
    tables = ("--weights", "model/weights.yaml", "--scores", "ngram=ark:out/ngram.scores")
    assert stage("rescore-nbest", *tables, "out/nbest", "-").out == Path("out/text").read_text()
    rescorer = asrboost.Rescorer.load("model")
    assert {key: rescorer.rescore(lists[key])[0].text.split() for key in lists} == said

    chooser = ("model/chooser.model", "model", "out/nbest", "-")
    listed = stage("choose-words", "--only-listed", *tables, *chooser).out
    assert all(wrong in line for line in listed.splitlines())
    trained = load_chooser(chooser[0])
    save_chooser("other.model", replace(trained, names=[*trained.names[:-1], "own_beside_backbone"]))
    stage("choose-words", *tables, "other.model", *chooser[1:], fails="other scorers or sources")
    put("out/nbest/word_choices", "test0-000 abc 1 GATE high\n")
    stage("rescore-nbest", *tables, "out/nbest", "-", fails="word_choices:1: expected an utterance")

    whole_sentences = ("--choose-words", "false") if gap else ("--hot-words", put("hot.txt", "七\n"))
    script("steps/train_rescorer.sh", *options, *whole_sentences, *inputs)
    assert not Path("model/chooser.model").exists() and read_transcripts("model/dev/text") != read_transcripts(
        "dev.ref"
    )


def test_the_normalised_cross_entropy_is_0_for_the_error_rate_and_near_1_for_the_truth():
    is_right = np.array(agreement(list("abcd"), list("abxd")))
    assert normalised_cross_entropy(np.full(4, 0.75), is_right) == pytest.approx(0)
    assert normalised_cross_entropy(is_right.astype(float), is_right) == pytest.approx(1, abs=0.01)
