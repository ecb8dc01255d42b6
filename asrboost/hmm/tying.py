"""Tie the states of phones in context by a decision tree, grown to raise the likelihood."""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.hmm.estimate import gaussians_from
from asrboost.kaldi.lang import Root
from asrboost.kaldi.topology import Topology
from asrboost.kaldi.tree import PDF_CLASS, Node, Split, Table, Tree

_MIN_FRAMES = 20
_MAX_DEPTH = 100


@dataclass(frozen=True)
class TreeStats:
    events: Ints
    """(events, 4): the left, central and right phone, and the pdf-class."""
    sums: Floats
    """The summed moments of each event's frames."""
    floor: Floats

    def likelihood(self, sums: Floats) -> Floats:
        """Return the log-likelihood, less a constant, of one Gaussian for each row of summed moments."""
        return -0.5 * sums[:, 0] * np.log(gaussians_from(sums, self.floor)[1]).sum(axis=1)

    def by(self, key: int, rows: Ints) -> tuple[Ints, Floats]:
        """Return the values that some events have for a key, and the sums for each."""
        rows = rows[np.argsort(self.events[rows, key], kind="stable")]
        values, starts = np.unique(self.events[rows, key], return_index=True)
        return values, np.add.reduceat(self.sums[rows], starts)


def monophone_tree(topology: Topology, sets: list[list[int]]) -> Tree:
    """Give each set of phones one pdf for each pdf-class."""
    pdfs = itertools.count()
    roots = [Root(tuple(phones), shared=False, splits=False) for phones in sets]
    return Tree(1, 0, _stem(roots, 0, topology, lambda root, pdf_class: next(pdfs)))


def cluster_phones(stats: TreeStats, sets: list[list[int]]) -> list[list[int]]:
    """Return the sets, and each union on the way as the two that lose least likelihood are merged."""
    # The middle state is the one that its neighbours colour least.
    phones, sums = stats.by(1, np.flatnonzero(stats.events[:, PDF_CLASS] == min(1, stats.events[:, PDF_CLASS].max())))
    clusters, totals = list(sets), np.array([sums[np.isin(phones, members)].sum(axis=0) for members in sets])
    questions = list(sets)
    while len(clusters) > 2:
        first, second = np.triu_indices(len(clusters), 1)
        alone = stats.likelihood(totals)
        best = np.argmin(alone[first] + alone[second] - stats.likelihood(totals[first] + totals[second]))
        kept, gone = first[best], second[best]
        clusters[kept] = clusters[kept] + clusters.pop(gone)
        totals[kept] += totals[gone]
        totals = np.delete(totals, gone, axis=0)
        questions.append(clusters[kept])
    return questions


@dataclass
class _Bud:
    rows: Ints
    depth: int = 0
    question: tuple[int, tuple[int, ...]] | None = None
    children: tuple["_Bud", "_Bud"] | None = None


def grow_tree(
    stats: TreeStats, topology: Topology, roots: list[Root], sets: list[list[int]], max_leaves: int, min_gain: float
) -> Tree:
    """Always split the leaf that gains most, by a set of phones at any position, or by the pdf-class."""
    top = max(topology.entry_of_phone) + 1
    classes = [list(range(size)) for size in range(1, int(stats.events[:, PDF_CLASS].max()) + 1)]
    offered = {
        key: _as_matrix(classes if key == PDF_CLASS else sets, top + len(classes)) for key in (PDF_CLASS, 0, 1, 2)
    }
    queue: list[tuple[float, int, _Bud]] = []
    buds: list[_Bud] = []

    def consider(bud: _Bud, splits: bool = True) -> int:
        buds.append(bud)
        gain, bud.question = (
            _best_question(stats, bud.rows, offered) if splits and bud.depth < _MAX_DEPTH else (0, None)
        )
        if bud.question and gain >= min_gain:
            heapq.heappush(queue, (-gain, len(buds), bud))
        return len(buds) - 1

    def plant(root: Root, pdf_class: int | None) -> int:
        mine = np.isin(stats.events[:, 1], root.phones)
        mine &= True if pdf_class is None else stats.events[:, PDF_CLASS] == pdf_class
        return consider(_Bud(np.flatnonzero(mine)), root.splits)

    stem = _stem(roots, 1, topology, plant)
    for _ in range(max_leaves - len(buds)):
        if not queue:
            break
        bud = heapq.heappop(queue)[2]
        assert bud.question
        yes = np.isin(stats.events[bud.rows, bud.question[0]], bud.question[1])
        bud.children = _Bud(bud.rows[yes], bud.depth + 1), _Bud(bud.rows[~yes], bud.depth + 1)
        for child in bud.children:
            consider(child)
    pdfs = itertools.count()

    def finish(node: Node | _Bud) -> Node:
        if isinstance(node, Split):
            return Split(node.key, node.values, finish(node.yes), finish(node.no))
        if isinstance(node, Table):
            return Table(node.key, tuple(map(finish, node.children)))
        if not isinstance(node, _Bud):
            return None if node is None else finish(buds[node])
        return Split(*node.question, *map(finish, node.children)) if node.question and node.children else next(pdfs)

    return Tree(3, 1, finish(stem))


def _stem(roots: list[Root], centre: int, topology: Topology, leaf: Callable[[Root, int | None], int]) -> Node:
    """Tell the roots apart by halving, and the pdf-classes of a root that does not share them by a table."""
    if len(roots) > 1:
        half = len(roots) // 2
        phones = tuple(sorted(phone for root in roots[:half] for phone in root.phones))
        return Split(centre, phones, *(_stem(part, centre, topology, leaf) for part in (roots[:half], roots[half:])))
    if roots[0].shared:
        return leaf(roots[0], None)
    last = max(state.forward_class for phone in roots[0].phones for state in topology.hmm(phone))
    return Table(PDF_CLASS, tuple(leaf(roots[0], pdf_class) for pdf_class in range(last + 1)))


def _as_matrix(sets: list[list[int]], size: int) -> Bools:
    members = np.zeros((len(sets), size), bool)
    for row, values in zip(members, sets, strict=True):
        row[values] = True
    return members


def _best_question(
    stats: TreeStats, rows: Ints, offered: dict[int, Bools]
) -> tuple[float, tuple[int, tuple[int, ...]] | None]:
    best_gain, best = 0.0, None
    for key, members in offered.items():
        if len(rows) < 2 or not len(members):
            continue
        values, sums = stats.by(key, rows)
        whole = sums.sum(axis=0, keepdims=True)
        yes = members[:, values] @ sums
        gains = stats.likelihood(yes) + stats.likelihood(whole - yes) - stats.likelihood(whole)
        gains[np.minimum(yes[:, 0], whole[0, 0] - yes[:, 0]) < _MIN_FRAMES] = 0
        if gains.max() > best_gain:
            best_gain, best = float(gains.max()), (key, tuple(np.flatnonzero(members[gains.argmax()]).tolist()))
    return best_gain, best
