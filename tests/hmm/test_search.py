"""The compiled graph builders, search and determinisation, against enumeration of every path."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from asrboost.hmm._decoder import Decoder
from asrboost.hmm.graphs import TranscriptGraphs, decoding_graph, transition_costs
from asrboost.hmm.lattices import word_lattice
from asrboost.hmm.likelihoods import Likelihoods
from asrboost.hmm.model import new_transitions
from asrboost.kaldi.fst import INPUT, OUTPUT, TARGET, make_fst, read_fst, write_fst
from asrboost.kaldi.gmm import Gmms
from asrboost.kaldi.transitions import PDF
from asrboost.kaldi.tree import PDF_CLASS, Split, Table, Tree, read_tree, write_tree
from asrboost.lattice._paths import Paths
from asrboost.lm.lexicon import lexicon_fst

from support import put, three_state_model


def paths(graph, frames, state=None):
    """Yield the labels, words and cost of each path that takes exactly so many frames."""
    state = graph.start if state is None else state
    if not frames and graph.finals[state] < np.inf:
        yield (), (), float(graph.finals[state])
    for arc in range(graph.first[state], graph.first[state + 1]):
        label, word, target = graph.arcs[arc, [INPUT, OUTPUT, TARGET]].tolist()
        for labels, words, cost in paths(graph, frames - bool(label), target) if frames or not label else ():
            yield (label,) * bool(label) + labels, (word,) * bool(word) + words, cost + float(graph.costs[arc])


def random_graph(generator):
    emitting = np.column_stack(
        [generator.integers(0, 5, (12, 2)), generator.integers(1, 4, 12), generator.integers(0, 3, 12)]
    )
    silent = [(*sorted(generator.choice(5, 2, replace=False)), 0, generator.integers(3)) for _ in range(3)]
    ends = np.vstack([emitting, silent, [(0, 0, 1, 0), (0, 4, 2, 0)]])
    return make_fst(0, [np.inf, np.inf, 1, np.inf, 0.5], ends, generator.normal(1, 1, len(ends)))


@pytest.mark.parametrize("seed", range(25))
def test_lattice_holds_each_sentence_within_the_beam_with_its_best_alignment(seed):
    generator = np.random.default_rng(seed)
    graph = random_graph(generator)
    scores = generator.normal(size=(5, 4)).astype(np.float32)
    best = {}
    for labels, words, cost in paths(graph, 5):
        best[words] = min(best.get(words, (np.inf,)), (cost - 0.5 * scores[range(5), labels].sum(), labels))
    ranked = sorted(best.items(), key=lambda item: item[1])
    decoder = Decoder(graph, np.arange(4, dtype=np.int32), np.zeros(4, np.float32))
    decoder.search(-scores, 0.5, 99, 99, 3)  # What an earlier search leaves behind must not matter.
    assert decoder.search(scores, 0.5, 99, 99, 3)
    assert decoder.best_path().tolist() == list(ranked[0][1][1])
    lattice = word_lattice(*decoder.raw_lattice(), 0.5, 3)
    assert len(set(zip(lattice.sources, lattice.words, strict=True))) == len(lattice.words)
    words, costs, ids, _ = Paths(lattice).n_best(9999, 0.5, 0)
    found = {
        tuple(sentence): (cost @ [1, 0.5], row)
        for sentence, cost, row in zip(words, costs, ids.reshape(-1, 5), strict=True)
    }
    for sentence, (cost, labels) in ranked:
        if cost < ranked[0][1][0] + 3:
            assert found[sentence][0] == pytest.approx(cost, abs=1e-2)
            assert scores[range(5), found[sentence][1]].sum() == pytest.approx(scores[range(5), labels].sum(), abs=1e-2)


def test_search_that_reaches_no_final_state_says_so():
    graph = make_fst(0, [np.inf, np.inf, 0], np.array([(0, 1, 1, 7), (1, 2, 1, 0)]), [0, 0])
    decoder = Decoder(graph, np.zeros(2, np.int32), np.zeros(2, np.float32))
    assert not decoder.search(np.zeros((1, 1), np.float32), 1, 9, 99, 1) and decoder.best_path().tolist() == [1]
    assert not decoder.search(np.zeros((3, 1), np.float32), 1, 9, 99, 1) and decoder.raw_lattice()[0] == -1


def by_class(first):
    return Table(PDF_CLASS, (first, first + 1, first + 2))


TREES = [
    Tree(1, 0, Table(0, (None, by_class(0), by_class(3), by_class(6)))),
    Tree(2, 1, Split(0, (0, 2), by_class(0), by_class(3))),
    Tree(3, 1, Split(0, (2,), by_class(0), Split(2, (0, 3), by_class(3), by_class(6)))),
]
SPELLINGS = [(1, (2,), 1.0), (2, (3,), 1.0), (2, (2, 3), 0.5)]


def expected_pdfs(tree, phones):
    padded = [0] * tree.centre + list(phones) + [0] * tree.width
    return tuple(
        tree.pdfs(np.array([[*padded[at : at + tree.width], state] for at in range(len(phones)) for state in range(3)]))
    )


@pytest.mark.parametrize("tree", TREES)
def test_transcript_graph_allows_each_pronunciation_and_silence_in_context(tree):
    model = new_transitions(three_state_model(3).topology, tree)
    graph = TranscriptGraphs(lexicon_fst(SPELLINGS, (1,), 0.5), model, tree).compile([1, 2])
    found = {
        (tuple(model.table[list(ids), PDF]), words)
        for ids, words, _ in paths(graph, 12)
        if not model.is_loop[list(ids)].any()
    }
    choices = itertools.product([(), (1,)], [(2,)], [(), (1,)], [(3,), (2, 3)], [(), (1,)])
    assert found == {(expected_pdfs(tree, phones), (1, 2)) for parts in choices if len(phones := sum(parts, ())) == 4}


@pytest.mark.parametrize("tree", TREES)
def test_decoding_graph_has_the_paths_and_costs_of_the_transcript_graphs(tree):
    model = new_transitions(three_state_model(3).topology, tree)
    grammar = make_fst(0, [0.25], np.array([(0, 0, 1, 1), (0, 0, 2, 2)]), [1, 1])
    marked = lexicon_fst([(1, (2, 5), 1.0), *SPELLINGS[1:]], (1, 6), 0.5, (4, 3))
    found = {(ids, words): cost for ids, words, cost in paths(decoding_graph(marked, grammar, 4, model, tree, 0.1), 7)}
    compiler = TranscriptGraphs(lexicon_fst(SPELLINGS, (1,), 0.5), model, tree)
    expected = {}
    for sentence in (list(words) for size in range(3) for words in itertools.product([1, 2], repeat=size)):
        for ids, words, cost in paths(compiler.compile(sentence), 7):
            expected[ids, words] = cost + 0.25 + len(words) + transition_costs(model)[list(ids)].sum()
    assert len(expected) > 50 and found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_likelihoods_are_those_of_the_mixtures(seed):
    generator = np.random.default_rng(seed)
    weights = generator.random(9)
    means = generator.normal(0, 3, (9, 4))
    deviations = generator.uniform(0.3, 2, (9, 4))
    frames = generator.normal(size=(150, 4))
    terms = np.log(weights) + norm.logpdf(frames[:, None], means, deviations).sum(axis=2)
    expected = np.column_stack([logsumexp(part, axis=1) for part in np.split(terms, [1, 6], axis=1)])
    likelihoods = Likelihoods(Gmms.of([1, 5, 3], weights, means, deviations**2))
    np.testing.assert_allclose(likelihoods.score(frames), expected, rtol=1e-4)
    np.testing.assert_allclose(likelihoods.score(frames, np.array([2, 0])), expected[:, [2, 0]], rtol=1e-4)


@pytest.mark.parametrize(
    ("value", "write", "read"),
    [
        (random_graph(np.random.default_rng(0)), write_fst, read_fst),
        (TREES[0], write_tree, read_tree),
        (TREES[2], write_tree, read_tree),
    ],
)
def test_files_survive_a_trip_and_damage_never_crashes(value, write, read):
    from asrboost import InputError

    write("first", value)
    write("second", read("first"))
    whole = Path("first").read_bytes()
    generator = np.random.default_rng(0)
    refused = 0
    assert Path("second").read_bytes() == whole
    for _ in range(200):
        damaged = bytearray(whole[: generator.integers(len(whole) // 2, 3 * len(whole))])
        damaged[generator.integers(len(damaged))] = generator.integers(256)
        try:
            read(put("damaged", bytes(damaged)))
        except InputError:
            refused += 1
    assert refused > 50
