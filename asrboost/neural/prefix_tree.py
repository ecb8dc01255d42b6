"""Score many token sequences in one pass of a causal model, with each shared prefix computed once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of

_MAX_NODES = 384
"""Attention grows with the square of a tree's size, so a larger list is cut into several trees."""


@dataclass(frozen=True)
class PrefixTree:
    tokens: Ints
    """Each node's token. A sequence's last token is only predicted, and has no node."""
    ancestors: Bools
    """(nodes, nodes): true where the column's node is the row's, or on the way to it."""
    predictors: Ints
    """For each token that is to be scored, the node before it."""
    targets: Ints
    """The tokens that are to be scored, one sequence after another."""


def score_sequences(
    sequences: Sequence[Sequence[int]],
    given: int,
    score_targets: Callable[[PrefixTree], Floats],
    max_nodes: int = _MAX_NODES,
) -> Floats:
    """Return each sequence's log probability after its first ``given`` tokens.

    ``score_targets`` gives the log probability of each of a tree's targets.
    """
    scores = np.zeros(len(sequences))
    for indices in _neighbours(sequences, min(max_nodes, _MAX_NODES)):
        group = [sequences[index] for index in indices]
        running = np.append([0], score_targets(_build(group, given)).cumsum(dtype=float))
        scores[indices] = np.diff(running[offsets_of([len(sequence) - given for sequence in group])])
    return scores


def _neighbours(sequences: Sequence[Sequence[int]], max_nodes: int) -> Iterator[list[int]]:
    """Yield groups of sequences that are next to each other when sorted, and whose tree is small enough."""
    group: list[int] = []
    size = 0
    previous: Sequence[int] = ()
    for index in sorted(range(len(sequences)), key=lambda index: list(sequences[index])):
        sequence = sequences[index]
        pairs = enumerate(zip(previous, sequence, strict=False))
        shared = next((place for place, (one, other) in pairs if one != other), len(previous))
        size += len(sequence) - shared
        if group and size > max_nodes:
            yield group
            group = []
            size = len(sequence)
        group.append(index)
        previous = sequence
    if group:
        yield group


def _build(sequences: list[Sequence[int]], given: int) -> PrefixTree:
    nodes: dict[tuple[int, int], int] = {}
    predictors = []
    for sequence in sequences:
        path = [-1]
        for token in sequence[:-1]:
            path.append(nodes.setdefault((path[-1], token), len(nodes)))
        predictors += path[given:]
    ancestors = np.eye(len(nodes), dtype=bool)
    for (parent, _), node in nodes.items():
        if parent >= 0:
            ancestors[node] |= ancestors[parent]
    tokens = np.array([token for _, token in nodes], np.int64)
    targets = np.array([token for sequence in sequences for token in sequence[given:]], np.int64)
    return PrefixTree(tokens, ancestors, np.array(predictors, np.int64), targets)
