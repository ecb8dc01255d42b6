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
    """The Gaussian statistics of each phone state in each context that was seen."""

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
    return Tree(1, 0, _initial_tree(roots, 0, topology, lambda root, pdf_class: next(pdfs)))


def cluster_phones(stats: TreeStats, sets: list[list[int]]) -> list[list[int]]:
    """Return the sets, and each union on the way as the two that lose least likelihood are merged."""
    # The middle state is the one that its neighbours affect least.
    phones, sums = stats.by(1, np.flatnonzero(stats.events[:, PDF_CLASS] == min(1, stats.events[:, PDF_CLASS].max())))
    clusters = list(sets)
    totals = np.array([sums[np.isin(phones, members)].sum(axis=0) for members in sets])
    questions = list(sets)
    while len(clusters) > 2:
        first, second = np.triu_indices(len(clusters), 1)
        alone = stats.likelihood(totals)
        best = np.argmin(alone[first] + alone[second] - stats.likelihood(totals[first] + totals[second]))
        kept = first[best]
        merged = second[best]
        clusters[kept] = clusters[kept] + clusters.pop(merged)
        totals[kept] += totals[merged]
        totals = np.delete(totals, merged, axis=0)
        questions.append(clusters[kept])
    return questions


@dataclass
class _Cluster:
    """A node of the growing tree: some rows of ``TreeStats``, and the best question to split them by."""

    rows: Ints
    depth: int = 0
    question: tuple[int, tuple[int, ...]] | None = None
    children: tuple["_Cluster", "_Cluster"] | None = None


class _TreeBuilder:
    """The clusters of a growing tree, and a queue of the leaves that are worth splitting."""

    def __init__(self, stats: TreeStats, questions: dict[int, Bools], min_gain: float) -> None:
        self.clusters: list[_Cluster] = []
        self.queue: list[tuple[float, int, _Cluster]] = []
        self._stats = stats
        self._questions = questions
        self._min_gain = min_gain
        self._pdfs = itertools.count()

    def add_root(self, root: Root, pdf_class: int | None) -> int:
        """Add the cluster of a root's events, for one pdf-class or for all, and return its index."""
        selected = np.isin(self._stats.events[:, 1], root.phones)
        if pdf_class is not None:
            selected &= self._stats.events[:, PDF_CLASS] == pdf_class
        self._add(_Cluster(np.flatnonzero(selected)), root.splits)
        return len(self.clusters) - 1

    def split_best(self) -> None:
        """Split the leaf whose question gains the most likelihood."""
        _, _, cluster = heapq.heappop(self.queue)
        assert cluster.question
        key, values = cluster.question
        yes = np.isin(self._stats.events[cluster.rows, key], values)
        depth = cluster.depth + 1
        cluster.children = _Cluster(cluster.rows[yes], depth), _Cluster(cluster.rows[~yes], depth)
        for child in cluster.children:
            self._add(child, may_split=True)

    def finish(self, node: Node | _Cluster) -> Node:
        """Replace each cluster's index under ``node`` by its subtree, and number the leaves as pdfs."""
        if node is None:
            return None
        if isinstance(node, Split):
            return Split(node.key, node.values, self.finish(node.yes), self.finish(node.no))
        if isinstance(node, Table):
            return Table(node.key, tuple(map(self.finish, node.children)))
        if not isinstance(node, _Cluster):
            return self.finish(self.clusters[node])
        if node.question and node.children:
            key, values = node.question
            yes, no = node.children
            return Split(key, values, self.finish(yes), self.finish(no))
        return next(self._pdfs)

    def _add(self, cluster: _Cluster, may_split: bool) -> None:
        self.clusters.append(cluster)
        if not may_split or cluster.depth >= _MAX_DEPTH:
            return
        gain, cluster.question = _best_question(self._stats, cluster.rows, self._questions)
        if cluster.question and gain >= self._min_gain:
            heapq.heappush(self.queue, (-gain, len(self.clusters), cluster))


def grow_tree(
    stats: TreeStats, topology: Topology, roots: list[Root], sets: list[list[int]], max_leaves: int, min_gain: float
) -> Tree:
    """Grow a triphone tree, always splitting the leaf that gains most, by a set of phones or by the pdf-class."""
    top = max(topology.entry_of_phone) + 1
    classes = [list(range(size)) for size in range(1, int(stats.events[:, PDF_CLASS].max()) + 1)]
    questions = {PDF_CLASS: _as_matrix(classes, top + len(classes))}
    for position in (0, 1, 2):
        questions[position] = _as_matrix(sets, top + len(classes))
    builder = _TreeBuilder(stats, questions, min_gain)
    initial = _initial_tree(roots, 1, topology, builder.add_root)
    for _ in range(max_leaves - len(builder.clusters)):
        if not builder.queue:
            break
        builder.split_best()
    return Tree(3, 1, builder.finish(initial))


def _initial_tree(roots: list[Root], centre: int, topology: Topology, leaf: Callable[[Root, int | None], int]) -> Node:
    """Tell the roots apart by halving, and the pdf-classes of a root that does not share them by a table."""
    if len(roots) > 1:
        half = len(roots) // 2
        phones = tuple(sorted(phone for root in roots[:half] for phone in root.phones))
        return Split(
            centre, phones, *(_initial_tree(part, centre, topology, leaf) for part in (roots[:half], roots[half:]))
        )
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
    stats: TreeStats, rows: Ints, questions: dict[int, Bools]
) -> tuple[float, tuple[int, tuple[int, ...]] | None]:
    """Return the largest gain in log-likelihood from splitting these events, and its key and values."""
    best_gain = 0.0
    best = None
    for key, members in questions.items():
        if len(rows) < 2 or not len(members):
            continue
        values, sums = stats.by(key, rows)
        whole = sums.sum(axis=0, keepdims=True)
        yes = members[:, values] @ sums
        gains = stats.likelihood(yes) + stats.likelihood(whole - yes) - stats.likelihood(whole)
        gains[np.minimum(yes[:, 0], whole[0, 0] - yes[:, 0]) < _MIN_FRAMES] = 0
        if gains.max() > best_gain:
            best_gain = float(gains.max())
            yes_values = np.flatnonzero(members[gains.argmax()])
            best = (key, tuple(yes_values.tolist()))
    return best_gain, best
