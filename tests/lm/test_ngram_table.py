"""The compiled n-gram model and the estimates, against plain dictionaries."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from ngram_twin import as_dicts, log_probability

from asrboost.base.errors import InputError
from asrboost.lm.arpa import read_arpa, write_arpa
from asrboost.lm.estimate import estimate_ngrams
from asrboost.lm.ngrams import Ngrams

from support import put


def random_sentences(chance, count):
    return [chance.choices(["a", "b", "c", "é", "<unk>"], [9, 5, 3, 2, 1], k=chance.randrange(7)) for _ in range(count)]


def gappy_model(seed):
    """A model with a fifth of its longer n-grams taken out, so that some suffixes are missing."""
    chance = random.Random(seed)
    whole = estimate_ngrams(random_sentences(chance, 80), [], seed % 5 + 1)
    draws = np.random.default_rng(seed)
    masks = [draws.random(len(level.words)) < (0.8 if order else 1) for order, level in enumerate(whole.levels)]
    write_arpa("lm", whole.subset(masks))
    return read_arpa("lm"), as_dicts(whole.subset(masks)), chance


@pytest.mark.parametrize("seed", range(10))
def test_sentences_and_states_score_as_the_twin_does(seed):
    table, twin, chance = gappy_model(seed)
    sentences = [[word.replace("<unk>", "new") for word in words] for words in random_sentences(chance, 30)]
    for words, (found, unknown) in zip(sentences, table.score(sentences), strict=True):
        tokens = ("<s>", *(word.replace("new", "<unk>") for word in words), "</s>")
        wanted = math.log(10) * sum(log_probability(twin, tokens[:at], tokens[at]) for at in range(1, len(tokens)))
        assert (found, unknown) == (pytest.approx(wanted, rel=1e-6), words.count("new"))
        state, total = table.start, 0
        for word in words:
            state, _, log_prob, _ = table.follow(state, word)
            total += log_prob
        assert total + table.follow(state, "</s>")[1] == pytest.approx(found)


@pytest.mark.parametrize("seed", range(5))
def test_numbers_are_read_as_python_reads_them(seed):
    chance = random.Random(seed)
    forms = ["{:.7g}", "{:.17g}", "{:e}", "{:.0f}.", "{:+.3f}", "{:.12f}"]
    texts = [chance.choice(forms).format(-(10 ** chance.uniform(-7, 3))) for _ in range(200)]
    lines = [f"{text}\tw{index} {text}" for index, text in enumerate(texts)]
    ending = ["\n", "\r\n", "\r", " \n\n", "\n\ufeff"][seed]
    put("lm", ending.join(["\\data\\", "ngram 1=201", "\\1-grams:", *lines, "-1 </s>", "\\end\\"]))
    unigrams = Ngrams.of(read_arpa("lm")).levels[0]
    assert unigrams.log_probs[:200].tolist() == unigrams.backoffs[:200].tolist() == list(map(float, texts))


@pytest.mark.parametrize("line", ["- w", ". w", "-1..2 w", "-1", "-1 w -1 -1", "-1 w x"])
def test_a_bad_line_far_into_the_file_is_named(line):
    lines = [f"-1 word{index}" for index in range(20_000)]
    put("lm", "\n".join(["\\data\\", "ngram 1=20001", "\\1-grams:", *lines, line, "\\end\\"]))
    with pytest.raises(InputError, match="lm:20004: expected a log probability"):
        read_arpa("lm")


def kneser_ney(sentences, order):
    """Return each n-gram's probability, straight from Chen and Goodman's equations."""
    levels = [Counter() for _ in range(order)]
    for padded in (("<s>", *words, "</s>") for words in sentences):
        for end in range(2, len(padded) + 1):
            levels[min(end, order) - 1][padded[max(end - order, 0) : end]] += 1
    for size in range(order - 1, 0, -1):
        levels[size - 1].update(ngram[1:] for ngram in levels[size])
    found = {(): 1 / len(levels[0])}
    for counts in levels:
        seen = Counter(counts.values())
        discounts = [0.5, 1, 1.5]
        if all(seen[count] for count in (1, 2, 3, 4)):
            ratio = seen[1] / (seen[1] + 2 * seen[2])
            estimates = [count - (count + 1) * ratio * seen[count + 1] / seen[count] for count in (1, 2, 3)]
            discounts = estimates if min(estimates) > 0 else discounts
        for ngram, count in counts.items():
            siblings = [other for name, other in counts.items() if name[:-1] == ngram[:-1]]
            spare = sum(discounts[min(other, 3) - 1] for other in siblings)
            found[ngram] = (count - discounts[min(count, 3) - 1] + spare * found[ngram[1:]]) / sum(siblings)
    return {ngram: value for ngram, value in found.items() if ngram}


@pytest.mark.parametrize("order", [1, 2, 3, 4, 9])
def test_estimates_follow_the_equations(order):
    sentences = random_sentences(random.Random(order), 70)
    levels = as_dicts(estimate_ngrams(sentences, [], order))
    found = {ngram: 10**log_prob for level in levels for ngram, (log_prob, _) in level.items() if ngram != ("<s>",)}
    assert found == pytest.approx(kneser_ney(sentences, order))
