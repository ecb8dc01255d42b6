"""The kinds of value that a table can hold, and how each is read and written."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from asrboost.base.arrays import Array, Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.source import Source
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.lattice_io import pack_lattice, read_lattice
from asrboost.kaldi.matrices import pack_matrix, pack_vector, read_matrix, read_vector
from asrboost.kaldi.tokens import (
    BINARY_MARK,
    TokenReader,
    pack_float,
    pack_int,
    parse_floats,
    parse_ints,
    take_binary_mark,
    to_single,
    wrong_type,
)

T = TypeVar("T")
Posterior = list[list[tuple[int, float]]]

# In a table, every number is preceded by a byte that gives its size.
_SIZED_INT = np.dtype([("size", "i1"), ("value", "<i4")])
_PLAIN_KEY = rb"[!-Z^-~][!-~]{0,999}"
_PLAIN_SCALARS = re.compile(rb"(?:%s -?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)? ?\n)*" % _PLAIN_KEY)
_SHORT_VECTOR = re.compile(rb"%s \0BFV \x04([^\0])\0\0\0" % _PLAIN_KEY)
# PyTorch prints a score as tensor(-16.99), or tensor(-16.99, device='cuda:0').
_TENSOR = re.compile(rb"^tensor\(([^,]*)(?:, *[a-z_]+=[^,]*)*\)$")
_FRAME = re.compile(rb"\[([^][]*)\]")


@dataclass(frozen=True)
class Codec(Generic[T]):
    read: Callable[[Source], T]
    pack: Callable[[T, bool], bytes]
    """The bytes that follow the key and its space, in binary (True) or in text."""
    read_run: Callable[[Source], Iterable[tuple[str, T]]] = lambda _: ()
    """A shortcut for tables of many tiny entries: take the plainest ones, with their keys, off the buffer."""


def marked_codec(read: Callable[[TokenReader], T], pack: Callable[[T, bool], bytes]) -> Codec[T]:
    """Make the codec of an object whose binary form opens with Kaldi's mark, as all but FSTs do."""
    return Codec(
        lambda source: read(TokenReader(source, take_binary_mark(source))),
        lambda value, binary: (BINARY_MARK if binary else b"") + pack(value, binary),
    )


def _read_sized_ints(reader: TokenReader, per_item: int) -> Ints:
    cells = np.frombuffer(reader.source.take(reader.count() * per_item * _SIZED_INT.itemsize), _SIZED_INT)
    if (cells["size"] != 4).any():
        raise wrong_type("a 32-bit integer")
    return cells["value"].astype(np.int32)


def _pack_sized_ints(values: Array) -> bytes:
    cells = np.empty(values.size, _SIZED_INT)
    cells["size"] = 4
    cells["value"] = values.ravel()
    return pack_int(len(values)) + cells.tobytes()


def _read_ints(reader: TokenReader) -> Ints:
    if reader.binary:
        return _read_sized_ints(reader, 1)
    fields = reader.source.line().split()
    bracketed = fields[:1] == [b"["] and fields[-1:] == [b"]"]  # as kaldiio writes them
    return parse_ints(fields[1:-1] if bracketed else fields)


def _pack_ints(values: Ints, binary: bool) -> bytes:
    if binary:
        return _pack_sized_ints(values)
    return ("".join([f"{value} " for value in values.tolist()]) + "\n").encode()


def _read_pairs(reader: TokenReader) -> Ints:
    if reader.binary:
        return _read_sized_ints(reader, 2).reshape(-1, 2)
    line = reader.source.line().strip()
    pairs = [part.split() for part in line.split(b";")] if line else []
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("expected pairs of integers, as in '1 65 ; 42 15'. Is this the right kind of table?")
    return parse_ints([field for pair in pairs for field in pair]).reshape(-1, 2)


def _pack_pairs(pairs: Ints, binary: bool) -> bytes:
    if binary:
        return _pack_sized_ints(pairs)
    return ("; ".join(f"{first} {second} " for first, second in pairs.tolist()) + "\n").encode()


def _read_scalar(reader: TokenReader) -> float:
    return reader.real() if reader.binary else parse_scalar(reader.source.line())


def parse_scalar(text: bytes) -> float:
    """Parse one number, which may be written as a printed PyTorch tensor."""
    fields = _TENSOR.sub(rb"\1", text.strip()).split()
    if len(fields) != 1:
        raise InputError(f"expected one number after the key, and found {len(fields)} fields. Fix the line.")
    return float(parse_floats(fields)[0])


def _read_scalar_run(source: Source) -> Iterable[tuple[str, float]]:
    run = _PLAIN_SCALARS.match(source.data, source.pos)
    fields = source.take(run.end() - source.pos).decode().split() if run else []
    return zip(fields[::2], map(float, fields[1::2]), strict=True)


def _pack_scalar(value: float, binary: bool) -> bytes:
    single = float(to_single(np.array(value)))
    return pack_float(single) if binary else f"{single:.7g} \n".encode()


def _read_posterior(reader: TokenReader) -> Posterior:
    if reader.binary:
        return [[(reader.integer(), reader.real()) for _ in range(reader.count())] for _ in range(reader.count())]
    line = reader.source.line()
    frames = [frame.split() for frame in _FRAME.findall(line)]
    if _FRAME.sub(b"", line).strip() or any(len(frame) % 2 for frame in frames):
        raise InputError("expected frames such as '[ 1 0.25 2 0.75 ]'. Is this the right kind of table?")
    return [
        list(zip(parse_ints(frame[::2]).tolist(), to_single(parse_floats(frame[1::2])).tolist(), strict=True))
        for frame in frames
    ]


def _pack_posterior(frames: Posterior, binary: bool) -> bytes:
    if binary:
        return pack_int(len(frames)) + b"".join(
            pack_int(len(frame)) + b"".join(pack_int(index) + _pack_scalar(weight, True) for index, weight in frame)
            for frame in frames
        )
    texts = ("".join(f"{index} {weight:.7g} " for index, weight in frame) for frame in frames)
    return ("".join(f"[ {text}] " for text in texts) + "\n").encode()


def _read_scores(reader: TokenReader) -> Floats:
    """A scorer's entry: one number, or a short vector."""
    source = reader.source
    while not reader.binary and source.peek(1) in (b" ", b"\t"):
        source.take(1)
    if reader.binary and source.peek(2) in (b"FM", b"DM", b"CM"):
        raise InputError("the entry is a matrix, and not a hypothesis's scores. Margins need pool-scores first.")
    if source.peek(1) in (b"[", b"F", b"D", b"C"):
        return read_vector(reader)
    return np.array([_read_scalar(reader)])


def _read_scores_run(source: Source) -> Iterable[tuple[str, Floats]]:
    if not (first := _SHORT_VECTOR.match(source.data, source.pos)):
        return ((key, np.array([value])) for key, value in _read_scalar_run(source))
    # The vectors that follow with the first one's length are converted together.
    entry = re.compile(
        rb"(%s) \0BFV \x04%s\0\0\0(.{%d})" % (_PLAIN_KEY, re.escape(first[1]), 4 * ord(first[1])), re.DOTALL
    )
    keys = []
    values = []
    at = source.pos
    while found := entry.match(source.data, at):
        keys.append(found[1].decode())
        values.append(found[2])
        at = found.end()
    source.take(at - source.pos)
    return zip(keys, np.frombuffer(b"".join(values), "<f4").reshape(-1, ord(first[1])), strict=True)


MATRIX = marked_codec(read_matrix, pack_matrix)
VECTOR = marked_codec(read_vector, pack_vector)
INT_VECTOR = marked_codec(_read_ints, _pack_ints)
INT_PAIRS = marked_codec(_read_pairs, _pack_pairs)
SCALAR = replace(marked_codec(_read_scalar, _pack_scalar), read_run=_read_scalar_run)
POSTERIOR = marked_codec(_read_posterior, _pack_posterior)
SCORES = replace(marked_codec(_read_scores, pack_vector), read_run=_read_scores_run)
LATTICE: Codec[Lattice] = Codec(read_lattice, pack_lattice)

BY_NAME: dict[str, Codec[Any]] = {
    "matrix": MATRIX,
    "vector": VECTOR,
    "int-vector": INT_VECTOR,
    "int-pairs": INT_PAIRS,
    "scalar": SCALAR,
    "scores": SCORES,
    "posterior": POSTERIOR,
    "lattice": LATTICE,
}
