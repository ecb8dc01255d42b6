"""A pruned model in the graph, and the whole one in the lattices."""

import random
from pathlib import Path

import numpy as np
import pytest
from ngram_twin import as_dicts, log_probability
from toy import WORDS

from asrboost.lm.arpa import read_arpa
from asrboost.lm.estimate import estimate_ngrams
from asrboost.lm.pruning import _losses, prune_ngrams
from asrboost.nbest.folder import read_nbest

from support import put

NEXT = [*"abcde", "</s>"]


def random_model(seed, order):
    chance = random.Random(seed)
    sentences = [chance.choices("abcd", [8, 4, 2, 1], k=chance.randrange(8)) for _ in range(80)]
    return estimate_ngrams(sentences, "abcde", order)


@pytest.mark.parametrize("seed", range(6))
def test_a_pruned_model_has_the_size_and_still_sums_to_one(seed):
    whole = random_model(seed, 2 + seed % 3)
    size = [1, 12, 25][seed // 2]
    pruned = prune_ngrams(whole, size)
    assert len(pruned) == max(size, 7)
    levels = as_dicts(pruned)
    for history in (ngram for level in as_dicts(whole)[:-1] for ngram in level if ngram[-1] != "</s>"):
        assert sum(10 ** log_probability(levels, history, word) for word in NEXT) == pytest.approx(1)


def test_the_loss_of_a_trigram_is_the_relative_entropy_without_it():
    whole = random_model(0, 3)
    levels = as_dicts(whole)
    for ngram, loss in zip(levels[2], _losses(whole)[2], strict=True):
        history = ngram[:2]
        before = np.array([10 ** log_probability(levels, history, word) for word in NEXT])
        lower = np.array([10 ** log_probability(levels, history[1:], word) for word in NEXT])
        stays = np.array([(*history, word) in levels[2] and word != ngram[2] for word in NEXT])
        after = np.where(stays, before, lower * before[~stays].sum() / lower[~stays].sum())
        first = "</s>" if history[0] == "<s>" else history[0]
        weight = 10 ** (levels[0][first,][0] + levels[1][history][0])
        assert loss == pytest.approx(weight * before @ np.log(before / after), abs=1e-9)


def test_lattices_of_a_pruned_graph_have_the_whole_models_costs(stage, trained):
    chance = random.Random(0)
    put("text", "\n".join(" ".join(chance.choices(list(WORDS), k=4)) for _ in range(60)))
    stage("train-ngram", "--no-ids", "lang", "text", "lm.arpa")
    stage("prepare-lang", "--max-ngrams", 1, "--arpa", "lm.arpa", "lexicon", "lang")
    stage("build-graph", "lang", "tri", "graph")
    costs = {}
    for name in ("whole", "pruned"):
        stage("decode-speech", "--part", "1/4", "tri", "graph/HCLG.fst", "data/test", "ark:lat")
        stage("extract-nbest", "--n", 1000, "tri/final.mdl", "lang/words.txt", "ark:lat", name)
        costs[name] = {
            (nbest.utterance, tuple(words)): cost
            for nbest in read_nbest(Path(name))
            for words, cost in zip(nbest.sentences, nbest.lm_costs, strict=True)
        }
        Path("graph/G.whole.arpa").unlink(missing_ok=True)
    shared = sorted(costs["whole"].keys() & costs["pruned"].keys())
    sentences = [words for _, words in shared]
    wanted = read_arpa("lang/G.pruned.arpa").score(sentences) - read_arpa("lm.arpa").score(sentences)
    assert len(shared) >= 10 and np.abs(wanted[:, 0]).max() > 0.5
    np.testing.assert_allclose([costs["whole"][key] - costs["pruned"][key] for key in shared], wanted[:, 0], atol=0.01)
    stage("prepare-lang", "--arpa", "lm.arpa", "lexicon", "lang")
    stage("build-graph", "lang", "tri", "graph")
    assert not [*Path("lang").glob("*.arpa"), *Path("graph").glob("*.arpa")]
