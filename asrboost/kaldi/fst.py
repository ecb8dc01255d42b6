"""Weighted transducers such as L.fst and HCLG.fst, as arrays, and in OpenFst's binary files."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.errors import InputError, located
from asrboost.base.inputs import open_input
from asrboost.base.outputs import open_output
from asrboost.base.source import Source
from asrboost.kaldi import _fst

MAGIC = struct.pack("<i", 2125659606)
HEADER = struct.Struct("<iiQqqq")  # version, flags, properties, start, states, arcs
INPUT, OUTPUT, COST, TARGET = range(4)
_EXPANDED_AND_MUTABLE = 0x3
_OUTPUT_SORTED = 0x40000000
_INPUT_SORTED = 0x10000000
_ALIGNED = 4
_STATES_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Fst:
    start: int
    finals: Floats
    """float32, (states,): infinite where a state is not final."""
    first: Ints
    """int64, (states + 1,): state s owns ``arcs[first[s]:first[s + 1]]``."""
    arcs: Ints
    """int32, (arcs, 4), as in the file: the column COST holds the bits of a float32."""

    @property
    def costs(self) -> Floats:
        return self.arcs.view(np.float32)[:, COST]

    @property
    def sources(self) -> Ints:
        return np.repeat(np.arange(len(self.finals)), np.diff(self.first))

    def sorted_by(self, column: int) -> "Fst":
        return Fst(self.start, self.finals, self.first, self.arcs[np.lexsort((self.arcs[:, column], self.sources))])

    def has_epsilon_cycle(self) -> bool:
        targets = np.where(self.arcs[:, INPUT] == 0, self.arcs[:, TARGET], -1).astype(np.int32, copy=False)
        return len(_fst.topological_order(self.first, targets)) < len(self.finals)


def make_fst(start: int, finals: ArrayLike, ends: Ints, costs: ArrayLike) -> Fst:
    """Build from arcs in any order. ``ends`` is (arcs, 4): source, target, input and output."""
    final_costs = np.asarray(finals, np.float32)
    arcs = np.column_stack([ends[:, 2:], np.asarray(costs, np.float32).view(np.int32), ends[:, 1]]).astype(np.int32)
    first = offsets_of(np.bincount(ends[:, 0], minlength=len(final_costs)))
    return Fst(start, final_costs, first, arcs[np.argsort(ends[:, 0], kind="stable")])


def read_fst(name: str | Path) -> Fst:
    """Read a binary OpenFst file, such as HCLG.fst or L.fst."""
    with open_input(name) as source, located(source.name):
        if source.peek(4) != MAGIC:
            raise InputError("this is not a binary FST. Give a file such as HCLG.fst or L.fst.")
        source.take(4)
        kind = take_string(source)
        arc_type = take_string(source)
        if kind not in (b"vector", b"const") or arc_type != b"standard":
            raise InputError("only vector and const FSTs with standard arcs can be read. Convert it with fstconvert.")
        version, flags, _, start, num_states, num_arcs = HEADER.unpack(source.take(HEADER.size))
        taken = (
            12 + len(kind) + len(arc_type) + HEADER.size + sum(_skip_symbols(source) for bit in (1, 2) if flags & bit)
        )
        body = source.drain()
        fst = None
        if 0 <= start < num_states <= len(body) // 12:
            if kind == b"vector":
                fst = _parse_vector(body, start, num_states)
            else:
                fst = _parse_const(
                    body, start, num_states, num_arcs, taken if flags & _ALIGNED or version == 1 else None
                )
        if fst is None or not _is_sound(fst):
            raise InputError("the FST is empty, truncated or damaged. Make it again.")
        return fst


def write_fst(name: str | Path, fst: Fst) -> None:
    """Write a binary OpenFst vector FST."""
    properties = _EXPANDED_AND_MUTABLE
    for column, bit in ((INPUT, _INPUT_SORTED), (OUTPUT, _OUTPUT_SORTED)):
        properties |= bit if _fst.is_sorted(fst.first, fst.arcs[:, column]) else 0
    with open_output(name) as sink:
        sink.write(pack_header(b"standard", properties, fst.start, len(fst.finals)))
        for state in range(0, len(fst.finals), _STATES_AT_ONCE):
            first = fst.first[state : state + _STATES_AT_ONCE + 1]
            arcs = fst.arcs[first[0] : first[-1]]
            heads = _state_heads(first - first[0])
            words = np.zeros(3 * len(heads) + arcs.size, "<i4")
            words[heads] = fst.finals[state : state + _STATES_AT_ONCE].view(np.int32)
            words[heads + 1] = np.diff(first)
            words[_arc_words(heads, len(words))] = arcs.ravel()
            sink.write(words.tobytes())


def pack_header(arc_type: bytes, properties: int, start: int, num_states: int) -> bytes:
    """Return the header of a binary vector FST."""
    names = b"".join(struct.pack("<i", len(name)) + name for name in (b"vector", arc_type))
    return MAGIC + names + HEADER.pack(2, 0, properties, start, num_states, 0)


def take_string(source: Source) -> bytes:
    """Read a string that follows its 32-bit length."""
    return source.take(struct.unpack("<i", source.take(4))[0])


def _skip_symbols(source: Source) -> int:
    """Consume a symbol table, and return its size in bytes."""
    size = len(source.take(4)) + 4 + len(take_string(source)) + 16
    for _ in range(struct.unpack("<8xq", source.take(16))[0]):
        size += 4 + len(take_string(source)) + len(source.take(8))
    return size


def _parse_vector(body: bytearray, start: int, num_states: int) -> Fst | None:
    """The arcs stay in ``body``, so a graph takes little more memory than its file."""
    counts = np.zeros(num_states, np.int64)
    finals = np.zeros(num_states, np.float32)
    if not _fst.unpack_states(np.frombuffer(body, np.int8), counts, finals):
        return None
    first = offsets_of(counts)
    return Fst(start, finals, first, np.frombuffer(body, "<i4", 4 * first[-1]).reshape(-1, 4))


def _parse_const(body: bytearray, start: int, num_states: int, num_arcs: int, aligned_from: int | None) -> Fst | None:
    begin = 0 if aligned_from is None else -aligned_from % 16
    middle = begin + 20 * num_states + (0 if aligned_from is None else -20 * num_states % 16)
    if num_arcs < 0 or len(body) != middle + 16 * num_arcs:
        return None
    states = np.frombuffer(body, "<i4", 5 * num_states, begin).reshape(-1, 5)
    first = offsets_of(states[:, 2])
    if states[:, 2].min() < 0 or first[-1] != num_arcs or not np.array_equal(first[:-1], states[:, 1]):
        return None
    arcs = np.frombuffer(body, "<i4", 4 * num_arcs, middle).reshape(-1, 4)
    return Fst(start, states[:, 0].copy().view(np.float32), first, arcs if arcs.flags.aligned else arcs.copy())


def _is_sound(fst: Fst) -> bool:
    labelled = all(fst.arcs[:, column].min(initial=0) >= 0 for column in (INPUT, OUTPUT, TARGET))
    costed = bool((fst.costs > -np.inf).all() and (fst.finals > -np.inf).all())
    return labelled and costed and fst.arcs[:, TARGET].max(initial=0) < len(fst.finals)


def _state_heads(first: Ints) -> Ints:
    """In a vector FST, a state is three 32-bit words (its final cost and a long count), then four for each arc."""
    return 3 * np.arange(len(first) - 1) + 4 * first[:-1]


def _arc_words(heads: Ints, size: int) -> Bools:
    mask = np.ones(size, bool)
    mask[heads] = mask[heads + 1] = mask[heads + 2] = False
    return mask
