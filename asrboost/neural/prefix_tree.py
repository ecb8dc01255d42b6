"""Score many token sequences in one pass of a causal model, with each shared prefix computed once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from asrboost.base.arrays import Floats

_MAX_NODES = 384
"""Attention grows with the square of a tree's size, so a larger list is cut into several trees."""
_CACHED_ROWS = 4
"""So many rows of logits stay in the processor's cache between the passes of a sum."""


@dataclass(frozen=True)
class PrefixTree:
    tokens: Tensor
    ancestors: Tensor
    """(nodes, nodes): true where the column's node is the row's, or on the way to it."""
    paths: list[list[int]]
    """Each sequence's nodes. Its last token is only predicted, and has none."""


def score_sequences(
    sequences: Sequence[Sequence[int]],
    given: int,
    logits_of: Callable[[PrefixTree], Tensor],
    max_nodes: int = _MAX_NODES,
) -> Floats:
    """Return each sequence's log probability after its first ``given`` tokens."""
    scores = np.zeros(len(sequences))
    for indices in _neighbours(sequences, min(max_nodes, _MAX_NODES)):
        tree = _build([sequences[index] for index in indices])
        logits = logits_of(tree)
        normalisers = torch.cat([rows.logsumexp(dim=1) for rows in logits.split(_CACHED_ROWS)])
        for index, path in zip(indices, tree.paths, strict=True):
            nodes = path[given - 1 :]
            scores[index] = float((logits[nodes, list(sequences[index][given:])] - normalisers[nodes]).sum())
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


def _build(sequences: list[Sequence[int]]) -> PrefixTree:
    nodes: dict[tuple[int, int], int] = {}
    paths = []
    for sequence in sequences:
        path = [-1]
        for token in sequence[:-1]:
            path.append(nodes.setdefault((path[-1], token), len(nodes)))
        paths.append(path[1:])
    ancestors = np.eye(len(nodes), dtype=bool)
    for (parent, _), node in nodes.items():
        if parent >= 0:
            ancestors[node] |= ancestors[parent]
    return PrefixTree(torch.tensor([token for _, token in nodes]), torch.from_numpy(ancestors), paths)
