"""Join expanded lattices with their scorers' tables, and search them under weights."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, sum_rows
from asrboost.base.errors import InputError
from asrboost.fusion.combine import Scores
from asrboost.fusion.weights import Weights
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.tables import TableLookup
from asrboost.lattice.lists import spell
from asrboost.lattice.search import LatticeMbr, arc_terms, best_paths, words_of
from asrboost.nbest.folder import NBest


@dataclass(frozen=True)
class ScoredLattice:
    utterance: str
    lattice: Lattice
    """It is sorted, and labelled with its tokens."""
    tables: Scores
    """By name, a row for each arc or for each token. Where there are as many of both, they are the same."""
    symbols: dict[int, str]

    @cached_property
    def terms(self) -> Floats:
        """(arcs, 3): the graph cost, the acoustic cost, and 1 for a word."""
        return arc_terms(self.lattice)

    def table_costs(self, name: str, weights: Weights) -> Floats:
        """Return minus one table's weighted scores, for each arc."""
        table = self.tables[name]
        if table.shape[1] != len(weights.scores[name]):
            raise InputError(
                f"the table {name} has {table.shape[1]} columns, but {len(weights.scores[name])} weights. "
                "Make the scores as they were made for tuning."
            )
        return self._by_arc(-(table @ np.array(weights.scores[name])), slice(None))

    def costs(self, weights: Weights) -> Floats:
        """Return each arc's cost: minus its part of the fused total."""
        costs = self.terms @ weights.scales
        for name in sorted(weights.scores):
            if any(weights.scores[name]):
                costs += self.table_costs(name, weights)
        return costs

    def best_paths(self, weights: Weights, count: int) -> list[Ints]:
        return best_paths(self.lattice, self.costs(weights), count)

    def choose(self, weights: Weights) -> Ints:
        """Return the arcs of the path with the fewest expected errors, or without MBR those of the best path."""
        if not weights.risk:
            return self.best_paths(weights, 1)[0]
        return LatticeMbr(self.lattice, weights.risk.scale * self.costs(weights)).decode()

    def sentence(self, path: Ints) -> list[str]:
        return spell(words_of(self.lattice, path), self.symbols)

    def as_list(self, paths: list[Ints]) -> tuple[NBest, Scores]:
        """Return some paths as a list, in the given order, with each table summed along them."""
        arcs = np.concatenate(paths)
        offsets = offsets_of([len(path) for path in paths])
        lm_costs, ac_costs, _ = sum_rows(self.terms[arcs], offsets).T
        ranks = list(range(1, len(paths) + 1))
        nbest = NBest(self.utterance, ranks, [self.sentence(path) for path in paths], lm_costs, ac_costs)
        return nbest, {name: sum_rows(self._by_arc(table, arcs), offsets) for name, table in self.tables.items()}

    def _by_arc(self, rows: Floats, arcs: Ints | slice) -> Floats:
        return rows[arcs] if len(rows) == len(self.lattice.words) else rows[self.lattice.transition_ids[arcs] - 1]


class LatticeTables:
    """The scorers' tables for a folder of expanded lattices, read one utterance at a time."""

    def __init__(self, rspecifiers: Mapping[str, str], symbols: dict[int, str]) -> None:
        self._lookups = {name: TableLookup(rspecifiers[name], MATRIX) for name in sorted(rspecifiers)}
        self._symbols = symbols
        self._widths: dict[str, int] = {}

    def join(self, utterance: str, lattice: Lattice) -> ScoredLattice:
        tables = {}
        for name, lookup in self._lookups.items():
            table = lookup.pop(utterance)
            if table is None or len(table) not in (len(lattice.words), lattice.transition_ids.max()):
                raise InputError(f"{lookup.name} has no scores that fit {utterance}. Was it made from these lattices?")
            if table.shape[1] != self._widths.setdefault(name, table.shape[1]) or not np.isfinite(table).all():
                raise InputError(f"{lookup.name}: {utterance} has NaN, infinity or other columns. Score it again.")
            tables[name] = table
        return ScoredLattice(utterance, lattice, tables, self._symbols)

    def join_all(self, lattices: Iterable[tuple[str, Lattice]]) -> Iterator[ScoredLattice]:
        for utterance, lattice in lattices:
            yield self.join(utterance, lattice)
        self.finish()

    def finish(self) -> None:
        """Read the tables to their ends, so that damage there is not missed."""
        for lookup in self._lookups.values():
            lookup.finish()
