"""Kaldi's phonetic decision tree: from a window of phones and a pdf-class to a pdf."""

import struct
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError, located
from asrboost.base.outputs import open_output
from asrboost.kaldi.specifiers import open_rxfile
from asrboost.kaldi.symbols import MAX_PHONE_ID
from asrboost.kaldi.tokens import BINARY_MARK, TokenReader, pack_int, take_binary_mark

PDF_CLASS = -1
"""The key of a question about the pdf-class. Other keys are positions in the window."""
MAX_PDF = 1 << 24
MAX_DEPTH = 400
MAX_WIDTH = 7


@dataclass(frozen=True)
class Split:
    key: int
    values: tuple[int, ...]
    yes: "Node"
    no: "Node"


@dataclass(frozen=True)
class Table:
    key: int
    children: tuple["Node", ...]


Node = Split | Table | int | None
"""An integer is a leaf, and its pdf."""


@dataclass(frozen=True)
class Tree:
    width: int
    centre: int
    root: Node

    @cached_property
    def arrays(self) -> tuple[Ints, Ints]:
        """Return the questions' keys, and their (questions, values) outcomes. Question 0 leads to the root.

        An outcome is a question's number, or -1 for no answer, or -2 - pdf. The last column serves all higher values.
        """
        nodes: list[Split | Table] = [Split(PDF_CLASS, (), None, self.root)]
        rows = []

        def number(node: Node) -> int:
            if not isinstance(node, Split | Table):
                return -1 if node is None else -2 - node
            nodes.append(node)
            return len(nodes) - 1

        for node in nodes:  # The list grows as it is read.
            if isinstance(node, Split):
                rows.append((list(node.values), [number(node.yes)], number(node.no)))
            else:
                rows.append((list(range(len(node.children))), [number(child) for child in node.children], -1))
        outcomes = np.empty((len(rows), 2 + max(max(values, default=0) for values, *_ in rows)), np.int32)
        for row, (values, named, otherwise) in zip(outcomes, rows, strict=True):
            row[:] = otherwise
            row[values] = named
        return np.array([node.key for node in nodes], np.int32), outcomes

    def pdfs(self, events: Ints) -> Ints:
        """Look up rows of a window and then a pdf-class. A row with no answer gets -1."""
        keys, outcomes = self.arrays
        at = np.zeros(len(events), np.int32)
        open_rows = np.arange(len(events))
        while len(open_rows):
            values = events[open_rows, keys[at[open_rows]]]
            at[open_rows] = outcomes[at[open_rows], np.minimum(values, outcomes.shape[1] - 1)]
            open_rows = np.flatnonzero(at >= 0)
        return -2 - at

    def possible_pdfs(self, phone: int, pdf_class: int) -> set[int]:
        """Return the pdfs that a phone's state can have in any context."""
        known = {self.centre: phone, PDF_CLASS: pdf_class}
        found = set()
        waiting = [self.root]
        while waiting:
            node = waiting.pop()
            if isinstance(node, Split):
                if node.key in known:
                    waiting.append(node.yes if known[node.key] in node.values else node.no)
                else:
                    waiting += [node.yes, node.no]
            elif isinstance(node, Table):
                waiting += node.children[known[node.key] : known[node.key] + 1] if node.key in known else node.children
            elif node is not None:
                found.add(node)
        return found


def read_tree(name: str | Path) -> Tree:
    """Read a Kaldi phonetic decision tree, in binary or text form."""
    with open_rxfile(name) as source, located(source.name):
        reader = TokenReader(source, take_binary_mark(source))
        reader.expect(b"ContextDependency")
        width = reader.integer()
        centre = reader.integer()
        if not 0 <= centre < width <= MAX_WIDTH:
            raise InputError(f"the tree's context is not a window of 1 to {MAX_WIDTH} phones. Is it damaged?")
        reader.expect(b"ToPdf")
        root = _read_node(reader, width, 0)
        reader.expect(b"EndContextDependency")
        return Tree(width, centre, root)


def write_tree(name: str | Path, tree: Tree) -> None:
    """Write a phonetic decision tree in Kaldi's binary form."""
    head = b"ContextDependency %s%sToPdf " % (pack_int(tree.width), pack_int(tree.centre))
    with open_output(name) as sink:
        sink.write(BINARY_MARK + head + _pack_node(tree.root) + b"EndContextDependency ")


def _read_node(reader: TokenReader, width: int, depth: int) -> Node:
    kind = reader.expect(b"CE", b"SE", b"TE", b"NULL")
    if kind == b"NULL":
        return None
    if kind == b"CE":
        pdf = reader.count()
        if pdf > MAX_PDF:
            raise InputError(f"the tree has a pdf above the limit of {MAX_PDF:,}. Is it damaged?")
        return pdf
    key = reader.integer()
    if depth >= MAX_DEPTH or not PDF_CLASS <= key < width:
        raise InputError(
            f"the tree asks outside its window, or is deeper than the limit of {MAX_DEPTH}. Is it damaged?"
        )
    if kind == b"TE":
        size = reader.count()
        reader.expect(b"(")
        children = [_read_node(reader, width, depth + 1) for _ in range(size)]
        reader.expect(b")")
        return Table(key, tuple(children))
    values = tuple(reader.int_list().tolist())
    if not all(0 <= value <= MAX_PHONE_ID for value in values):
        raise InputError("the tree asks about an impossible phone. It is damaged: make it again.")
    reader.expect(b"{")
    yes = _read_node(reader, width, depth + 1)
    no = _read_node(reader, width, depth + 1)
    reader.expect(b"}")
    return Split(key, values, yes, no)


def _pack_node(node: Node) -> bytes:
    if isinstance(node, Split):
        values = pack_int(len(node.values)) + np.array(node.values, "<i4").tobytes()
        return b"SE %s%s{ %s%s} " % (pack_int(node.key), values, _pack_node(node.yes), _pack_node(node.no))
    if isinstance(node, Table):
        size = struct.pack("<bI", -4, len(node.children))
        return b"TE %s%s( %s) " % (pack_int(node.key), size, b"".join(map(_pack_node, node.children)))
    return b"NULL " if node is None else b"CE " + pack_int(node)
