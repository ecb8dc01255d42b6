from pathlib import Path

import numpy as np
import pytest

from asrboost import InputError
from asrboost.kaldi.codecs import INT_PAIRS, INT_VECTOR, SCALAR
from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs
from asrboost.kaldi.symbols import read_symbols
from asrboost.lattice._paths import Paths
from asrboost.nbest.folder import read_nbest, read_segmentations
from asrboost.nbest.segments import END, PHONE, SEGMENTS, START, Segmentation, split_alignments

from support import alignment, load, three_state_model


def all_paths(arcs, state):
    """The twin of the search: every path's words, graph cost, acoustic cost and transition-ids."""
    if state == FINAL:
        return [((), 0, 0, [])]
    return [
        (((word,) if word else ()) + words, graph + more_graph, acoustic + more_acoustic, ids + more_ids)
        for source, target, word, graph, acoustic, ids in arcs
        if source == state
        for words, more_graph, more_acoustic, more_ids in all_paths(arcs, target)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_n_best_are_the_best_distinct_sentences(seed):
    generator = np.random.default_rng(seed)
    name = [*generator.permutation(7).tolist(), FINAL]
    pairs = [(6, 7), (4, 7), (0, 6)] + [sorted(generator.choice(7, 2, replace=False)) for _ in range(18)]
    arcs = [
        (name[a], name[b], int(generator.integers(3)) * (b < 7), *generator.normal(size=2).astype("f4").tolist(), [arc])
        for arc, (a, b) in enumerate(pairs, 1)
    ]
    best = {}
    for path in sorted(all_paths(arcs, name[0]), key=lambda path: path[1] + 0.3 * path[2] - 0.5 * len(path[0])):
        best.setdefault(path[0], path)
    expected = list(best.values())[:8]
    paths = Paths(from_arcs(name[0], arcs))
    words, costs, ids, _ = paths.n_best(8, 0.3, -0.5)
    assert [tuple(sentence) for sentence in words] == [path[0] for path in expected]
    assert ids.tolist() == [label for path in expected for label in path[3]]
    np.testing.assert_allclose(costs, [path[1:3] for path in expected])
    assert paths.best_words(0.3, -0.5) == expected[0][0]


def test_a_million_million_tied_paths_do_not_stall_the_search():
    arcs = [(state, state + 1, word, 0.1, 0.0, []) for state in range(40) for word in (1, 2)]
    words, *_ = Paths(from_arcs(0, [*arcs, (40, FINAL, 0, 0.0, 0.0, [])])).n_best(1000, 1, 0)
    assert len(set(map(tuple, words))) == 1000


def test_lattice_without_a_path_has_no_sentences_and_a_cycle_is_refused():
    assert (
        Paths(from_arcs(-1, [])).n_best(5, 1, 0)[0]
        == Paths(from_arcs(0, [(0, 1, 1, 0, 0, [])])).n_best(5, 1, 0)[0]
        == []
    )
    with pytest.raises(InputError, match="cycle"):
        Paths(from_arcs(0, [(0, 0, 1, 0, 0, [])]))


@pytest.mark.parametrize("loops_after", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_segments_are_the_phones_that_were_aligned(seed, loops_after):
    generator = np.random.default_rng(seed)
    phones = generator.integers(1, 3, 6)
    lengths = generator.integers(1, 4, (6, 3))
    ids = alignment(zip(phones, lengths, strict=True), loops_after)
    found = split_alignments(three_state_model(2), np.tile(ids, 2), np.array([len(ids)] * 2), 3)
    bounds = 3 * np.cumsum([0, *lengths.ravel()])
    around = [0, *phones, 0]
    assert found.segments.tolist() == [
        [phones[index], around[index], around[index + 2], *bounds[3 * index : 3 * index + 4], bounds[-1], 0]
        for index in range(6)
    ]
    again = Segmentation.unpack(found.segments, found.pack_paths())
    assert again.path(0).tolist() == again.path(1).tolist() == list(range(6))


def test_unfinished_last_phone_is_split_evenly():
    ids = alignment([(1, (1, 1, 1)), (2, (5, 1))])
    assert split_alignments(three_state_model(2), ids, np.array([9]), 1).segments[1, START : END + 1].tolist() == [
        3,
        5,
        7,
        9,
    ]


@pytest.mark.parametrize("ids", [[1, 1, 1, 2, 2, 2], [2, 4, 99], [0, 2], [4, 6]])
def test_phone_ids_are_not_taken_for_transition_ids(ids):
    with pytest.raises(InputError, match="not phone or pdf ids"):
        split_alignments(three_state_model(2), np.array(ids, np.int32), np.array([len(ids)]), 1)


def phones_and_lengths(segments, factor=1):
    return np.column_stack([segments[:, PHONE], (segments[:, END] - segments[:, START]) // factor]).tolist()


def test_alignments_split_as_in_kaldi(stage, an4, shared, tmp_path):
    stage("split-alignments", "exp/tri1_ali/final.mdl", "ark:exp/tri1_ali/ali.*.gz", f"ark:{tmp_path}/segments")
    ours = {key: phones_and_lengths(rows) for key, rows in load(tmp_path / "segments", SEGMENTS).items()}
    assert ours == {
        key: pairs.tolist() for key, pairs in load(shared / "expected/an4/tri1_ali.phones.txt", INT_PAIRS).items()
    }


@pytest.mark.parametrize(("name", "scale", "factor"), [("tri1", 0.05, 1), ("chain_like", 0.15, 3)])
def test_ten_best_lists_equal_kaldis(stage, an4, shared, tmp_path, name, scale, factor):
    lattices = f"ark:gunzip -c exp/{name}/decode_dev/lat.*.gz |"
    stage(
        "extract-nbest",
        "--n",
        10,
        "--acoustic-scale",
        scale,
        f"exp/{name}/final.mdl",
        "data/lang/words.txt",
        lattices,
        tmp_path,
    )
    words, phones, lm, ac = (
        load(shared / f"expected/an4/{name}.dev.10best.{part}.txt", codec)
        for part, codec in [("words", INT_VECTOR), ("phones", INT_PAIRS), ("lm_cost", SCALAR), ("ac_cost", SCALAR)]
    )
    symbols = read_symbols(Path("data/lang/words.txt"))
    alignments = dict(read_segmentations(tmp_path))
    lists = list(read_nbest(tmp_path))
    matched = 0
    assert [key for nbest in lists for key in nbest.keys] == list(words)
    for nbest in lists:
        totals = [lm[key] + scale * ac[key] for key in nbest.keys]
        np.testing.assert_allclose(nbest.lm_costs + scale * nbest.ac_costs, totals, rtol=2e-6)
        # Homophones tie, and so may come in another order, or fall on the other side of rank 10.
        for key, total in zip(nbest.keys, totals, strict=True):
            sentence = [symbols[word] for word in words[key]]
            if sentence not in nbest.sentences:
                assert total == pytest.approx(totals[-1], rel=2e-6)
                continue
            index = nbest.sentences.index(sentence)
            paths = alignments[nbest.utterance]
            assert (nbest.lm_costs[index], nbest.ac_costs[index]) == pytest.approx((lm[key], ac[key]), rel=2e-6)
            assert phones_and_lengths(paths.segments[paths.path(index)], factor) == phones[key].tolist()
            matched += 1
    assert matched > 0.98 * len(words)


@pytest.mark.parametrize("row", [1, 4, 17, 25])
def test_first_pass_scores_as_in_kaldi(stage, an4, shared, tmp_path, row):
    name, part, weight, line = (shared / "expected/an4/wer.tsv").read_text().splitlines()[row].split("\t")
    lattices = f"ark:exp/{name}/decode_{part}/lat.*.gz"
    stage(
        "extract-nbest",
        "--n=1",
        "--acoustic-scale",
        1 / int(weight),
        f"exp/{name}/final.mdl",
        "data/lang/words.txt",
        lattices,
        tmp_path,
    )
    stage("rescore-nbest", tmp_path, tmp_path / "best")
    assert stage("score-wer", f"data/{part}/text", tmp_path / "best").out.splitlines()[0] == line
