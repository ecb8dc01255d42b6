"""Matrices and vectors. This is the only module that calls kaldiio.

kaldiio unpickles some entries and returns truncated ones short, so it sees only bytes whose type
and length have been checked here.
"""

import io
import struct

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.kaldi.tokens import (
    BINARY_MARK,
    TokenReader,
    format_floats,
    pack_int,
    parse_floats,
    to_single,
    wrong_type,
)

_PLAIN = {b"FM": 4, b"DM": 8}
_COMPRESSED = {b"CM": 1, b"CM2": 2, b"CM3": 1}
_VECTORS = {b"FV": "<f4", b"DV": "<f8"}
_MAX_EMPTY_SIDE = 1 << 24


def read_matrix(reader: TokenReader) -> Floats:
    """Return float32, or float64 for a binary double matrix."""
    if not reader.binary:
        return _parse_text_matrix(reader.bracketed())
    kind = _type_token(reader)
    if kind in _PLAIN:
        rows = reader.count()
        columns = reader.count()
        header = pack_int(rows) + pack_int(columns)
        size = rows * columns * _PLAIN[kind]
    elif kind in _COMPRESSED:
        header = reader.source.take(16)
        rows, columns = struct.unpack("<8xii", header)
        size = rows * columns * _COMPRESSED[kind] + (8 * columns if kind == b"CM" else 0)
    elif kind in _VECTORS:
        raise InputError("found a vector where a matrix belongs. Is this the right table?")
    else:
        raise wrong_type("a matrix")
    if min(rows, columns) < 0 or (rows * columns == 0 and max(rows, columns) > _MAX_EMPTY_SIDE):
        raise InputError(f"a matrix of {rows} by {columns}. The file is damaged: make it again.")
    payload = reader.source.take(size)
    dtype = np.float64 if kind == b"DM" else np.float32
    if rows * columns == 0:
        if kind == b"CM" and reader.source.peek(4) == bytes(4):
            reader.source.take(4)  # Kaldi pads the header of an empty compressed matrix.
        return np.zeros((rows, columns), dtype)
    from kaldiio import matio

    with np.errstate(all="ignore"):
        matrix = matio.read_matrix_or_vector(io.BytesIO(BINARY_MARK + kind + b" " + header + payload))
        return np.ascontiguousarray(matrix, dtype)


def read_vector(reader: TokenReader) -> Floats:
    """Read a Kaldi vector, in binary or text form."""
    if not reader.binary:
        text = reader.bracketed()
        if len(text.strip().splitlines()) <= 1:
            return to_single(parse_floats(text.split()))
    elif (kind := _type_token(reader)) in _VECTORS:
        dtype = np.dtype(_VECTORS[kind])
        return np.frombuffer(reader.source.take(reader.count() * dtype.itemsize), dtype)
    elif kind not in _PLAIN | _COMPRESSED:
        raise wrong_type("a vector")
    raise InputError("found a matrix where a vector belongs. Is this the right table?")


def pack_matrix(matrix: Floats, binary: bool) -> bytes:
    """Return a Kaldi matrix's bytes, in binary or text form."""
    if matrix.size == 0:
        matrix = matrix.reshape(0, 0)  # Kaldi refuses any other empty shape.
    if not binary:
        rows = "".join(f"\n  {format_floats(row)}" for row in matrix)
        return f" [{rows or ' '}]\n".encode()
    from kaldiio import matio

    packed = io.BytesIO()
    matio.write_array(packed, np.ascontiguousarray(matrix))
    return packed.getvalue().removeprefix(BINARY_MARK)


def pack_vector(vector: Floats, binary: bool) -> bytes:
    """Return a Kaldi vector's bytes, in binary or text form."""
    if not binary:
        return f" [ {format_floats(vector)}]\n".encode()
    kind = b"DV" if vector.dtype == np.float64 else b"FV"
    return kind + b" " + pack_int(len(vector)) + vector.astype(_VECTORS[kind], copy=False).tobytes()


def _type_token(reader: TokenReader) -> bytes:
    return reader.token() if reader.source.peek(1).isalpha() else b""


def _parse_text_matrix(text: bytes) -> Floats:
    lines = text.replace(b";", b"\n").splitlines()
    rows = [fields for fields in map(bytes.split, lines) if fields]
    if not rows:
        return np.zeros((0, 0), np.float32)
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {number} has {len(row)} values but row 1 has {len(rows[0])}. Fix the matrix.")
    return to_single(np.array([parse_floats(row) for row in rows]))
