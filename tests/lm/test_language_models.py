import random
from pathlib import Path

import numpy as np
import pytest
from ngram_twin import as_dicts, log_probability

from asrboost.kaldi.fst import INPUT, TARGET
from asrboost.lm.arpa import read_arpa, write_arpa
from asrboost.lm.estimate import estimate_ngrams
from asrboost.lm.grammar import grammar_fst
from asrboost.lm.ngrams import Ngrams
from asrboost.lm.perplexity import perplexity

from support import put

WORDS = dict(enumerate(["<eps>", *"abcde", "#0"]))
ARPA = "prose\n\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 A\n\\end\\\n"


def random_model(seed, order):
    chance = random.Random(seed)
    sentences = [chance.choices("abcd", [8, 4, 2, 1], k=chance.randrange(6)) for _ in range(60)]
    write_arpa("lm", estimate_ngrams(sentences, "abcde", order))
    return Ngrams.of(read_arpa("lm"))


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_probabilities_sum_to_one_after_any_history(order):
    model = as_dicts(random_model(order, order))
    for history in [("<s>",), ("<s>", "a"), ("a", "b"), ("e", "e"), ("<s>", "a", "a", "b")]:
        assert sum(10 ** log_probability(model, history, word) for word in [*"abcde", "</s>"]) == pytest.approx(
            1, abs=1e-5
        )


def test_lower_orders_count_contexts_and_not_occurrences():
    model = as_dicts(estimate_ngrams([["san", "francisco"]] * 9 + [[word, "glasses"] for word in "abc"], [], 2))
    assert model[0][("glasses",)][0] > model[0][("francisco",)][0]


@pytest.mark.parametrize("order", [1, 2, 4])
def test_grammar_gives_a_sentence_its_probability(order):
    model = random_model(0, order)
    sentence = ("a", "a", "e", "b", "d")
    grammar = grammar_fst(model, WORDS)
    state = grammar.start
    cost = 0
    for label in [*("abcde".index(word) + 1 for word in sentence), None]:
        while label is not None or grammar.finals[state] == np.inf:
            arcs = {grammar.arcs[arc, INPUT]: arc for arc in range(grammar.first[state], grammar.first[state + 1])}
            arc = arcs[label if label in arcs else 6]
            state = grammar.arcs[arc, TARGET]
            cost = cost + grammar.costs[arc]
            if label in arcs:
                break
    padded = ("<s>", *sentence, "</s>")
    expected = sum(log_probability(as_dicts(model), padded[:at], padded[at]) for at in range(1, len(padded)))
    assert cost + grammar.finals[state] == pytest.approx(-np.log(10) * expected, abs=1e-4)


@pytest.mark.parametrize(
    ("lexicon", "arpa", "words"),
    [
        ("A a\nB\n", ARPA, "lexicon:2: expected a word and its phones"),
        ("A a 0.5\n", ARPA, "the number 0.5 stands among the phones"),
        ("a a\n", ARPA, "no word of the lexicon"),
        ("A a\n", ARPA[:-6], "truncated"),
        ("A a\n", ARPA.replace("1=3", "1=2"), "declares [2] n-grams but holds [3]"),
        ("A a\n", ARPA.replace("-1 A", "nan A"), "lm:8: expected a log probability"),
    ],
)
def test_bad_lexicon_or_model_is_refused_before_anything_is_written(stage, lexicon, arpa, words):
    stage("prepare-lang", "--arpa", put("lm", arpa), put("lexicon", lexicon), "lang", fails=words)
    assert not Path("lang").exists()


def test_bare_lexicon_gets_silence_variants_and_disambiguation(stage):
    stage(
        "prepare-lang",
        "--position-dependent-phones=false",
        put("lexicon", ";;; note\r\nA\tAH0\nA(2)  AH1\nAT AH0 T\nA AH0"),
        "lang",
    )
    assert Path("lang/phones/sets.txt").read_text() == "SIL\nSPN\nAH0 AH1\nT\n"
    assert Path("lang/words.txt").read_text().split()[::2] == ["<eps>", "<UNK>", "A", "AT", "#0", "<s>", "</s>"]
    assert Path("lang/phones/disambig.txt").read_text() == "#0\n#1\n#2\n"


def test_perplexity_follows_the_models_probabilities():
    model = random_model(1, 3)
    sentence = ("a", "e", "b")
    tokens = ("<s>", *sentence, "</s>")
    wanted = 10 ** -np.mean([log_probability(as_dicts(model), tokens[:at], tokens[at]) for at in range(1, 5)])
    assert perplexity(grammar_fst(model, WORDS), [[1, 5, 2], [9]]) == (pytest.approx(wanted, rel=1e-4), 1)
