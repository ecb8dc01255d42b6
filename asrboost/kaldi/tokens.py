"""The tokens, numbers and lists that Kaldi's objects are made of, in binary or in text."""

import re
import struct
from collections.abc import Sequence

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.source import Source, truncated

BINARY_MARK = b"\0B"
_INTEGER = re.compile(rb"[-+]?[0-9]{1,10}")


def take_binary_mark(source: Source) -> bool:
    """Consume the mark that opens a binary object, if it is there."""
    if source.peek(1) == b"\0":
        if source.take(2) != BINARY_MARK:
            raise InputError("a NUL byte that does not open a binary object. Is this a Kaldi file?")
        return True
    return False


def shown(data: bytes) -> str:
    """Quote some bytes of a file for a message."""
    return repr(data[:24].decode(errors="replace"))


def parse_ints(fields: Sequence[bytes]) -> Ints:
    """Parse text fields as 32-bit integers."""
    for field in fields:
        if not _INTEGER.fullmatch(field) or not -(1 << 31) <= int(field) < 1 << 31:
            raise InputError(f"found {shown(field)} where an integer belongs. Is this the right kind of table?")
    return np.array([int(field) for field in fields], np.int32)


def parse_floats(fields: Sequence[bytes]) -> Floats:
    """Parse text fields as double-precision numbers."""
    values = np.empty(len(fields))
    for index, field in enumerate(fields):
        try:
            values[index] = float(field.replace(b"_", b"?"))  # Python alone reads 1_000 as a number.
        except ValueError:
            raise InputError(f"found {shown(field)} where a number belongs. Is this the right kind of table?") from None
    return values


def to_single(values: Floats) -> Floats:
    """Round to Kaldi's 32 bits. A value that is too large becomes infinite, which stages refuse."""
    with np.errstate(over="ignore"):
        return values.astype(np.float32)


def pack_int(value: int) -> bytes:
    """Return a 32-bit integer in Kaldi's binary form, after its size."""
    return struct.pack("<bi", 4, value)


def pack_float(value: float) -> bytes:
    """Return a single-precision number in Kaldi's binary form, after its size."""
    return struct.pack("<bf", 4, value)


def format_floats(values: Floats) -> str:
    """Seven digits and a space after each, as Kaldi writes them."""
    return "".join([f"{value:.7g} " for value in values.tolist()])


class TokenReader:
    def __init__(self, source: Source, binary: bool) -> None:
        self.source = source
        self.binary = binary

    def token(self) -> bytes:
        word = self.source.word()
        if not word:
            raise truncated()
        if self.binary:
            self.source.take(1)
        return word

    def expect(self, *tokens: bytes) -> bytes:
        """Read a token that must be one of ``tokens``."""
        found = self.token()
        if found not in tokens:
            wanted = " or ".join(token.decode() for token in tokens)
            raise InputError(f"found {shown(found)} where {wanted} belongs. Is this the right kind of file?")
        return found

    def integer(self) -> int:
        if not self.binary:
            return int(parse_ints([self.token()])[0])
        size, value = struct.unpack("<bi", self.source.take(5))
        if abs(size) != 4:  # Kaldi marks an unsigned integer by a negative size.
            raise wrong_type("a 32-bit integer")
        return value

    def count(self) -> int:
        value = self.integer()
        if value < 0:
            raise InputError(f"a size of {value}. The file is damaged: make it again.")
        return value

    def real(self) -> float:
        if not self.binary:
            return float(parse_floats([self.token()])[0])
        size = self.source.take(1)[0]
        if size not in (4, 8):
            raise wrong_type("a number")
        return struct.unpack("<f" if size == 4 else "<d", self.source.take(size))[0]

    def int_list(self) -> Ints:
        """Read a list as models hold it: packed in binary, and ``[ 1 2 3 ]`` in text."""
        if self.binary:
            return np.frombuffer(self.source.take(4 * self.count()), "<i4")
        return parse_ints(self.bracketed().split())

    def bracketed(self) -> bytes:
        """Return the text between the next pair of square brackets."""
        if not self.source.skip_space():
            raise truncated()
        if self.source.peek(1) != b"[":
            found = self.source.word()
            if found.startswith(b"PKL"):
                raise InputError("the entry is a Python pickle, which can run code. Write it as a Kaldi matrix.")
            raise InputError(f"found {shown(found)} where '[' belongs. Is this the right kind of table?")
        text = self.source.until(b"]")
        if not text.endswith(b"]"):
            raise truncated()
        return text[1:-1]


def wrong_type(wanted: str) -> InputError:
    """Return the error for an entry that holds another kind of object."""
    return InputError(f"the entry does not hold {wanted} where one belongs. Is this the right kind of table?")
