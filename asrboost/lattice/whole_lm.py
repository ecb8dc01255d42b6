"""Give a decoder's lattices the costs of the whole language model, in place of those of the graph's pruned one."""

from pathlib import Path

import numpy as np

from asrboost.base.arrays import offsets_of, ragged_range
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.kaldi.symbols import read_symbols
from asrboost.lattice.ngrams import NgramStates
from asrboost.lm.arpa import read_arpa
from asrboost.lm.graph_model import PRUNED, WHOLE


class WholeLm:
    def __init__(self, graph_dir: Path) -> None:
        words = read_symbols(graph_dir / "words.txt")
        self._pruned = NgramStates(read_arpa(graph_dir / PRUNED), words)
        self._whole = NgramStates(read_arpa(graph_dir / WHOLE), words)

    def rescore(self, lattice: Lattice) -> Lattice:
        """Take a sorted lattice, and return one in which a state is copied for each history that reaches it."""
        first = lattice.first_arcs().tolist()
        targets = lattice.targets.tolist()
        words = lattice.words.tolist()
        copies: list[dict[tuple[int, int], int]] = [{} for _ in range(lattice.num_states)]
        copies[0][self._pruned.start, self._whole.start] = 0
        rows = []
        changes = []
        for state, histories in enumerate(copies):
            for history, copy in histories.items():
                for arc in range(first[state], first[state + 1]):
                    following = history
                    change = 0.0
                    if words[arc] or targets[arc] == FINAL:
                        pruned, old, _ = self._pruned.step(history[0], words[arc])
                        whole, new, _ = self._whole.step(history[1], words[arc])
                        following = (pruned, whole)
                        change = old - new
                    reached = {} if targets[arc] == FINAL else copies[targets[arc]]
                    rows.append((arc, copy, reached.setdefault(following, len(reached))))
                    changes.append(change)
        arcs, source_copies, target_copies = np.array(rows).T
        first_copy = offsets_of([len(histories) for histories in copies])
        ends = lattice.targets[arcs]
        costs = lattice.costs[arcs]
        costs[:, 0] += changes
        lengths = np.diff(lattice.offsets)[arcs]
        return Lattice(
            start=0,
            num_states=int(first_copy[-1]),
            sources=(first_copy[lattice.sources[arcs]] + source_copies).astype(np.int32),
            targets=np.where(ends == FINAL, FINAL, first_copy[ends] + target_copies).astype(np.int32),
            words=lattice.words[arcs],
            costs=costs,
            offsets=offsets_of(lengths),
            transition_ids=lattice.transition_ids[ragged_range(lattice.offsets[arcs], lengths)],
        )
