"""The KL-HMM's units: phones, or phones between their neighbours, each with three states."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Array, Ints
from asrboost.kaldi.topology import NO_PDF, HmmState, Topology
from asrboost.kaldi.tree import PDF_CLASS, Node, Split, Table, Tree
from asrboost.nbest.frame_labels import STATES
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import LEFT, PHONE, RIGHT

CONTEXTS = ("none", "word-internal", "cross-word")


@dataclass(frozen=True)
class Units:
    """Unit c is class c in any context, which also stands for its unseen ones. The others follow."""

    classes: PhoneClasses
    context: str
    codes: Ints
    """Sorted: the others' (class × classes + left) × classes + right. A hidden neighbour counts as silence."""

    @staticmethod
    def seen_in(classes: PhoneClasses, context: str, segments: Iterable[Ints], min_count: int) -> "Units":
        """Return a unit for each phone, and for each context of speech that has ``min_count`` segments."""
        bare = Units(classes, context, np.zeros(0, np.int64))
        codes, counts = np.unique(np.concatenate([bare._encode(rows) for rows in segments]), return_counts=True)
        kept = (counts >= min_count) & (codes // len(classes.names) ** 2 != SILENCE) & (context != "none")
        return Units(classes, context, codes[kept])

    @property
    def phones(self) -> Ints:
        """Each unit's class."""
        count = len(self.classes.names)
        return np.append(np.arange(count), self.codes // count**2)

    def of(self, segments: Ints) -> Ints:
        """Return each segment's unit."""
        codes = self._encode(segments)
        count = len(self.classes.names)
        places = np.searchsorted(self.codes, codes)
        return np.where(np.append(self.codes, [-1])[places] == codes, count + places, codes // count**2)

    def tree(self) -> Tree:
        """Return the same choice as a Kaldi tree, whose pdfs are 3 × unit + state."""
        count = len(self.classes.names)
        class_of = {0: SILENCE} | self.classes.class_of
        members: list[tuple[int, ...]] = []
        for number in range(count):
            members.append(tuple(phone for phone in sorted(class_of) if class_of[phone] == number))
        leaves: dict[int, dict[int, dict[int, Node]]] = {}  # By class, left neighbour and right neighbour.
        for unit, code in enumerate(self.codes.tolist(), count):
            own, context = divmod(code, count**2)
            left, right = divmod(context, count)
            leaves.setdefault(own, {}).setdefault(left, {})[right] = _leaves(unit)

        children: list[Node | None] = [None] * (max(class_of) + 1)
        for phone, own in self.classes.class_of.items():
            back_off = _leaves(own)
            left_hidden, right_hidden = self._hidden[phone]
            by_left = {}
            for left, by_right in leaves.get(own, {}).items():
                by_left[left] = _ask_neighbour(2, right_hidden, members, by_right, back_off)
            children[phone] = _ask_neighbour(0, left_hidden, members, by_left, back_off)
        return Tree(3, 1, Table(1, tuple(children)))

    def topology(self) -> Topology:
        """Return the left-to-right topology of three states that all phones have."""
        states = (HmmState(state, state, ((state, 0.5), (state + 1, 0.5))) for state in range(STATES))
        return Topology(((*states, HmmState(NO_PDF, NO_PDF, ())),), dict.fromkeys(self.classes.class_of, 0))

    @cached_property
    def _hidden(self) -> Array:
        """By phone: whether a word's boundary hides its left neighbour, and its right."""
        hidden = np.zeros((max(self.classes.phones) + 1, 2), bool)
        if self.context == "word-internal":
            for phone, name in self.classes.phones.items():
                hidden[phone] = name.endswith(("_B", "_S")), name.endswith(("_E", "_S"))
        return hidden

    def _encode(self, segments: Ints) -> Ints:
        count = len(self.classes.names)
        own = self.classes.classify(segments[:, PHONE]).astype(np.int64)
        left, right = (self.classes.classify(segments[:, [LEFT, RIGHT]]) * ~self._hidden[segments[:, PHONE]]).T
        return (own * count + left) * count + right


def _ask_neighbour(
    position: int, hidden: bool, members: list[tuple[int, ...]], by_class: dict[int, Node], back_off: Node
) -> Node:
    """Return a chain of questions on the class of the phone at ``position``. ``members`` has each class's phones."""
    if hidden:
        return by_class.get(SILENCE, back_off)
    chain = back_off
    for number, node in by_class.items():
        chain = Split(position, members[number], node, chain)
    return chain


def _leaves(unit: int) -> Node:
    return Table(PDF_CLASS, tuple(range(STATES * unit, STATES * (unit + 1))))
