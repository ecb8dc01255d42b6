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
        codes, count = self._encode(segments), len(self.classes.names)
        places = np.searchsorted(self.codes, codes)
        return np.where(np.append(self.codes, -1)[places] == codes, count + places, codes // count**2)

    def tree(self) -> Tree:
        """Return the same choice as a Kaldi tree, whose pdfs are 3 × unit + state."""
        count, class_of = len(self.classes.names), {0: SILENCE} | self.classes.class_of
        members = [tuple(phone for phone in sorted(class_of) if class_of[phone] == number) for number in range(count)]
        seen: dict[int, dict[int, dict[int, Node]]] = {}
        for unit, code in enumerate(self.codes.tolist(), count):
            seen.setdefault(code // count**2, {}).setdefault(code // count % count, {})[code % count] = _leaves(unit)

        def ask(key: int, hidden: bool, answers: dict[int, Node], otherwise: Node) -> Node:
            if hidden:
                return answers.get(SILENCE, otherwise)
            for number, node in answers.items():
                otherwise = Split(key, members[number], node, otherwise)
            return otherwise

        def grow(phone: int) -> Node:
            bare, (no_left, no_right) = _leaves(class_of[phone]), self._hidden[phone]
            lefts = {left: ask(2, no_right, rights, bare) for left, rights in seen.get(class_of[phone], {}).items()}
            return ask(0, no_left, lefts, bare)

        children = tuple(grow(phone) if phone in self.classes.class_of else None for phone in range(max(class_of) + 1))
        return Tree(3, 1, Table(1, children))

    def topology(self) -> Topology:
        states = (HmmState(state, state, ((state, 0.5), (state + 1, 0.5))) for state in range(STATES))
        return Topology(((*states, HmmState(NO_PDF, NO_PDF, ())),), dict.fromkeys(self.classes.class_of, 0))

    @cached_property
    def _hidden(self) -> Array:
        """By phone: whether a word's boundary hides its left neighbour, and its right."""
        hidden = np.zeros((max(self.classes.phones) + 1, 2), bool)
        for phone, name in self.classes.phones.items() if self.context == "word-internal" else ():
            hidden[phone] = name.endswith(("_B", "_S")), name.endswith(("_E", "_S"))
        return hidden

    def _encode(self, segments: Ints) -> Ints:
        count, own = len(self.classes.names), self.classes.classify(segments[:, PHONE]).astype(np.int64)
        left, right = (self.classes.classify(segments[:, [LEFT, RIGHT]]) * ~self._hidden[segments[:, PHONE]]).T
        return (own * count + left) * count + right


def _leaves(unit: int) -> Node:
    return Table(PDF_CLASS, tuple(range(STATES * unit, STATES * (unit + 1))))
