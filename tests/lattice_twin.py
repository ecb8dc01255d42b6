"""Random lattices, and plain twins of the lattice kernels that work by listing every path."""

from itertools import combinations

import numpy as np

from asrboost.kaldi.lattice import FINAL
from asrboost.kaldi.lattice_io import from_arcs


def random_lattice(generator, states=6, words=4):
    """Return a sorted lattice with no dead end. Word 0 is none, and each arc is labelled with its number plus 1."""
    arcs = []
    for source in range(states - 1):
        targets = [source + 1, *generator.integers(source + 1, min(source + 3, states), generator.integers(3))]
        arcs += [(source, int(target), int(generator.integers(words + 1))) for target in targets]
    arcs.append((states - 1, FINAL, 0))
    return from_arcs(0, [(*arc, *generator.uniform(0, 2, 2), [index + 1]) for index, arc in enumerate(arcs)])


def all_paths(lattice, state=None):
    state = lattice.start if state is None else state
    if state == FINAL:
        return [[]]
    leaving = np.flatnonzero(lattice.sources == state)
    return [[arc, *rest] for arc in leaving for rest in all_paths(lattice, lattice.targets[arc])]


def sentence(lattice, path):
    return tuple(int(word) for word in lattice.words[path] if word)


def alignment_of(lattice, path):
    return tuple(int(label) for arc in path for label in lattice.alignment(arc))


def path_costs(lattice):
    """Return the graph and acoustic costs of the best path that has each pair of words and transition-ids."""
    found = {}
    for path in sorted(all_paths(lattice), key=lambda path: -lattice.costs[path].sum()):
        found[sentence(lattice, path), alignment_of(lattice, path)] = lattice.costs[path].sum(axis=0)
    return found


def best_chain_alignment(chain, start, end, scores):
    """Return the score and the first frames of the best way to give each state of a chain at least one frame."""
    ways = [(start, *cuts) for cuts in combinations(range(start + 1, end), len(chain) - 1)] if end > start else []
    totals = [scores[np.arange(start, end), np.repeat(chain, np.diff([*way, end]))].sum() for way in ways]
    return max(zip(totals, ways, strict=True), default=(-np.inf, ()))


def slot_posteriors(lattice, costs, words):
    """Return each word's posterior, where all paths have as many words and no word is in two places."""
    paths = all_paths(lattice)
    odds = np.exp([-costs[path].sum() for path in paths])
    sentences = np.array([sentence(lattice, path) for path in paths])
    return odds @ (sentences == words) / odds.sum()
