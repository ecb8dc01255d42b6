"""From lattices to N-best lists, and back."""

from collections.abc import Iterable

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of, ragged_range
from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.kaldi.transitions import TransitionModel
from asrboost.lattice._paths import Paths
from asrboost.lm.pieces import join_pieces
from asrboost.nbest.folder import NBest
from asrboost.nbest.scales import Scales
from asrboost.nbest.segments import Segmentation, split_alignments


def extract_nbest(
    utterance: str,
    lattice: Lattice,
    count: int,
    weights: Scales,
    symbols: dict[int, str],
    model: TransitionModel,
    subsampling: int,
) -> tuple[NBest, Segmentation]:
    """Return the ``count`` best distinct sentences, each with its best alignment. There may be none."""
    sentences, costs, ids, lengths = Paths(lattice).n_best(count, weights.acoustic_scale, weights.word_penalty)
    ranks = list(range(1, len(sentences) + 1))
    nbest = NBest(utterance, ranks, [spell(words, symbols) for words in sentences], costs[:, 0], costs[:, 1])
    return nbest, split_alignments(model, ids, lengths, subsampling)


def in_whole_words(nbest: NBest) -> NBest:
    """Join the pieces of words. Of the hypotheses that then are alike, the first stays."""
    firsts: dict[tuple[str, ...], int] = {}
    for index, tokens in enumerate(nbest.sentences):
        firsts.setdefault(tuple(join_pieces(tokens)), index)
    kept = list(firsts.values())
    sentences = list(map(list, firsts))
    return NBest(nbest.utterance, nbest.ranks[: len(kept)], sentences, nbest.lm_costs[kept], nbest.ac_costs[kept])


def spell(words: Iterable[int], symbols: dict[int, str]) -> list[str]:
    """Return the words that these ids stand for."""
    try:
        return [symbols[word] for word in words]
    except KeyError as error:
        raise InputError(f"word {error} is not in the word list. Give the words.txt of the decoding graph.") from None


def _ancestors(parents: Ints, leaves: Ints) -> Bools:
    """Mark the nodes on the way from each leaf to the root, which is node 0 and stays unmarked."""
    marked = np.zeros(len(parents), bool)
    frontier = leaves
    while True:
        frontier = np.unique(frontier[(frontier > 0) & ~marked[frontier]])
        if not len(frontier):
            return marked
        marked[frontier] = True
        frontier = parents[frontier]


def rescored_lattice(
    lattice: Lattice, nbest: NBest, costs: Floats, first_pass: Scales, symbols: dict[int, str]
) -> Lattice:
    """Return a tree of the list's hypotheses, with their alignments. Each has its new cost as its only graph cost."""
    sentences, lasts, steps = Paths(lattice).tree(nbest.ranks[-1], first_pass.acoustic_scale, first_pass.word_penalty)
    last_of = {tuple(spell(words, symbols)): last for words, last in zip(sentences, lasts.tolist(), strict=True)}
    ends = np.array([last_of.get(tuple(words), 0) for words in nbest.sentences])
    if not ends.all():
        raise InputError(
            "the lattice lacks a hypothesis of the list. Give the lattices that the list was made from, and keep its "
            "nbest.yaml."
        )
    # A row of ``steps`` is a node of the tree: its parent's row, and the lattice's arc that leads to it.
    parents = steps[:, 0]
    used = _ancestors(parents, ends)
    weights = np.zeros((len(steps), 2), np.float32)
    weights[ends, 0] = costs
    inner = used & (lattice.targets[steps[:, 1]] != FINAL)
    states = np.cumsum(inner, dtype=np.int32)
    chosen = np.flatnonzero(used)
    chosen = chosen[np.lexsort((~inner[chosen], parents[chosen]))]  # By source state, with its final weight last.
    arcs = steps[chosen, 1]
    targets = np.where(inner[chosen], states[chosen], FINAL).astype(np.int32)
    lengths = np.diff(lattice.offsets)[arcs]
    ids = lattice.transition_ids[ragged_range(lattice.offsets[arcs], lengths)]
    return Lattice(
        0,
        int(states[-1]) + 1,
        states[parents[chosen]],
        targets,
        lattice.words[arcs],
        weights[chosen],
        offsets_of(lengths),
        ids,
    )
