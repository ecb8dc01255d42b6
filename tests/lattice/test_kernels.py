from itertools import product

import numpy as np
import pytest
from lattice_twin import all_paths, best_chain_alignment, random_lattice, sentence, slot_posteriors
from rapidfuzz.distance import Levenshtein

from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs
from asrboost.lattice import _core, search
from asrboost.lattice.search import LatticeMbr, best_arcs, best_paths, take_arcs, tree_of_paths

SEEDS = range(25)


def drawn(seed):
    lattice = random_lattice(np.random.default_rng(seed))
    return lattice, lattice.costs.sum(axis=1, dtype=float)


def sausage(generator, slots):
    arcs = [(slot, slot + 1, 3 * slot + word, 0.0, 0.0, [1]) for slot in range(slots) for word in (1, 2, 3)]
    lattice = from_arcs(0, [*arcs, (slots, FINAL, 0, 0.0, 0.0, [1])])
    return lattice, generator.uniform(0, 3, len(lattice.words))


@pytest.mark.parametrize("seed", SEEDS)
def test_best_paths_and_the_costs_through_each_arc(seed):
    lattice, costs = drawn(seed)
    paths = sorted(all_paths(lattice), key=lambda path: costs[path].sum())
    through = [min(costs[path].sum() for path in paths if arc in path) for arc in range(len(costs))]
    np.testing.assert_allclose(_core.costs_through(lattice, costs), through)
    distinct = list(dict.fromkeys(sentence(lattice, path) for path in paths))
    found = best_paths(lattice, costs, 7)
    assert [sentence(lattice, path) for path in found] == distinct[:7]
    tree = tree_of_paths(lattice, found)
    assert sorted(sentence(tree, path) for path in all_paths(tree)) == sorted(distinct[:7])


@pytest.mark.parametrize("seed", SEEDS)
def test_pruning_keeps_the_best_path_and_leaves_no_dead_end(seed):
    lattice, costs = drawn(seed)
    best = best_paths(lattice, costs, 1)[0]
    pruned, kept, _ = take_arcs(lattice, best_arcs(lattice, costs, 6))
    assert set(best) <= set(kept) and len(kept) <= max(6, len(best))
    assert {arc for path in all_paths(pruned) for arc in path} == set(range(len(kept)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_split_state_has_one_history_and_one_left_phone(seed):
    lattice, _ = drawn(seed)
    last_phones = np.where(lattice.words > 0, lattice.words % 2 + 1, -1).astype(np.int32)
    rows, first_copies = _core.split_states(lattice, last_phones, lambda history, word: word, 1000)
    wanted = set()
    for path in all_paths(lattice):
        for place, arc in enumerate(path):
            history = (0, *sentence(lattice, path[:place]))[-1]
            wanted.add((arc, history, history and history % 2 + 1))
    assert sorted(map(tuple, rows[:, [1, 3]].tolist())) == sorted((arc, left) for arc, _, left in wanted)
    assert first_copies[0] == 0
    assert _core.split_states(lattice, last_phones, lambda history, word: word, 2) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_are_numbered_as_they_first_appear(seed):
    rows = np.random.default_rng(seed).integers(-1, 2, (40, 3), np.int32)
    distinct = list(dict.fromkeys(map(tuple, rows)))
    numbers, firsts = _core.number_rows(rows)
    assert numbers.tolist() == [distinct.index(tuple(row)) for row in rows]
    assert list(map(tuple, rows[firsts])) == distinct


@pytest.mark.parametrize("seed", SEEDS)
def test_chains_are_aligned_by_viterbi(seed):
    generator = np.random.default_rng(seed)
    scores = generator.normal(size=(14, 5)).astype(np.float32)
    chains = np.int32([*generator.permutation(5)[:3], *generator.permutation(5)[:4]])
    firsts = _core.align_chains(np.array([0, 3, 7]), chains, np.int32([1, 5]), np.int32([9, 14]), scores)
    wanted = best_chain_alignment(chains[:3], 1, 9, scores)[1] + best_chain_alignment(chains[3:], 5, 14, scores)[1]
    assert tuple(firsts) == wanted


@pytest.mark.parametrize("seed", SEEDS)
def test_the_states_of_a_single_path_get_its_best_times(seed):
    generator = np.random.default_rng(seed)
    scores = generator.normal(size=(18, 5)).astype(np.float32)
    chains = generator.integers(5, size=(3, 2), dtype=np.int32)
    arcs = [(state, state + 1, 1, 0.0, 0.0, [1]) for state in range(3)]
    lattice = from_arcs(0, [*arcs, (3, FINAL, 0, 0.0, 0.0, [1])])

    def total(times):
        return sum(best_chain_alignment(chains[arc], times[arc], times[arc + 1], scores)[0] for arc in range(3))

    best = max(total(times) for times in product([0], range(4, 9), range(10, 15), [18]))
    times = _core.retime_states(
        lattice, np.zeros(4), np.int32([0, 6, 12, 18]), np.array([0, 2, 4, 6, 6]), chains.ravel(), scores, 2
    )
    assert total(times) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_mbr_on_a_sausage_takes_the_likeliest_word_of_each_slot(seed):
    lattice, costs = sausage(np.random.default_rng(seed), 4)
    decoder = LatticeMbr(lattice, costs)
    words = list(sentence(lattice, decoder.decode()))
    assert words == (costs[:-1].reshape(4, 3).argmin(axis=1) + np.array([1, 4, 7, 10])).tolist()
    np.testing.assert_allclose(decoder.posteriors(words), slot_posteriors(lattice, costs, words), atol=1e-5)


def test_mbr_is_near_the_least_risk_and_below_the_best_paths():
    risks = []
    for seed in range(60):
        lattice, costs = drawn(seed)
        costs /= 3
        paths = all_paths(lattice)
        sentences = [sentence(lattice, path) for path in paths]
        odds = np.exp([-costs[path].sum() for path in paths])
        risk = {one: odds @ [Levenshtein.distance(one, other) for other in sentences] / odds.sum() for one in sentences}
        chosen = LatticeMbr(lattice, costs).decode().tolist()
        assert chosen in paths
        risks.append([min(risk.values()), risk[sentence(lattice, chosen)], risk[sentences[odds.argmax()]]])
    least, ours, best_path = np.mean(risks, axis=0)
    assert ours - least < (best_path - least) / 2


def test_mbr_prunes_a_lattice_that_is_too_large_for_it(monkeypatch):
    lattice, costs = sausage(np.random.default_rng(0), 30)
    whole = LatticeMbr(lattice, costs).decode()
    monkeypatch.setattr(search, "_MBR_CELLS", 100)
    pruned = LatticeMbr(lattice, costs)
    assert pruned.decode().tolist() == whole.tolist()
    assert pruned.posteriors(list(sentence(lattice, whole))).min() == pytest.approx(1)
