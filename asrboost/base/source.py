"""A buffered byte stream that parsers can look ahead in."""

import re
from collections.abc import Callable, Iterator

from asrboost.base.errors import InputError

CHUNK = 1 << 16
MAX_OBJECT_BYTES = 1 << 31
"""No single matrix, vector, lattice or line may be larger."""
MAX_WORD_BYTES = 1 << 16

_NOT_SPACE = re.compile(rb"\S")
_SPACE = re.compile(rb"\s")
_LINE_END = re.compile(rb"\n|\r\r?\n?")


class Source:
    """Bytes from ``read(n)``, which returns some of the next n bytes, or none at the end.

    ``data[pos:]`` is what has been fetched and not yet consumed. ``size``, where known, is the
    length of the whole stream, and lets a false header be refused before anything is allocated.
    """

    def __init__(self, read: Callable[[int], bytes], name: str, size: int | None = None) -> None:
        self.name = name
        self.data = b""
        self.pos = 0
        self._read = read
        self._unfetched = size

    def fill(self, count: int) -> bool:
        """Fetch until ``count`` bytes wait in ``data``. Return False if the stream ends first."""
        missing = count - (len(self.data) - self.pos)
        if missing <= 0:
            return True
        parts = [self.data[self.pos :]]
        while missing > 0 and (part := self._read(min(max(missing, CHUNK), 256 * CHUNK))):
            parts.append(part)
            missing -= len(part)
            if self._unfetched is not None:
                self._unfetched -= len(part)
        self.data = b"".join(parts)
        self.pos = 0
        return missing <= 0

    def grow(self) -> bool:
        """Fetch more, for a parser that found the buffer too short. Return False at the end."""
        waiting = len(self.data) - self.pos
        if waiting > MAX_OBJECT_BYTES:
            raise InputError("one entry is larger than the limit of 2 GiB. Is the file damaged?")
        self.fill(min(2 * waiting, MAX_OBJECT_BYTES + 1) if waiting > CHUNK else waiting + 1)
        return len(self.data) - self.pos > waiting

    def peek(self, count: int) -> bytes:
        self.fill(count)
        return self.data[self.pos : self.pos + count]

    def take(self, count: int) -> bytes:
        """Consume exactly ``count`` bytes."""
        waiting = len(self.data) - self.pos
        if not 0 <= count <= waiting:
            if not 0 <= count <= MAX_OBJECT_BYTES:
                raise InputError(
                    f"a header asks for {count:,} bytes, outside the limit of 2 GiB. The file is damaged: "
                    "make it again."
                )
            beyond_file = self._unfetched is not None and count > waiting + self._unfetched
            if beyond_file or not self.fill(count):
                raise truncated()
        self.pos += count
        return self.data[self.pos - count : self.pos]

    def until(self, mark: bytes) -> bytes:
        """Consume up to and including the byte ``mark``, or to the end if there is none."""
        while (end := self.data.find(mark, self.pos)) < 0:
            if not self.grow():
                end = len(self.data) - 1
                break
        return self.take(end + 1 - self.pos)

    def line(self) -> bytes:
        """Consume one line, which may end in LF, CRLF or CR."""
        while not (found := _LINE_END.search(self.data, self.pos)) or self._may_go_on(found):
            if not self.grow():
                found = _LINE_END.search(self.data, self.pos)
                break
        if not found:
            return self.rest()
        end = found.end() if found[0].endswith(b"\n") else found.start() + 1
        return self.take(end - self.pos)

    def _may_go_on(self, line_end: re.Match[bytes]) -> bool:
        return line_end.end() == len(self.data) and line_end[0].endswith(b"\r")

    def lines(self) -> bytes:
        """Consume one line, and every further whole line that has been fetched already."""
        first = self.until(b"\n")
        return first + self.take(max(self.data.rfind(b"\n", self.pos) + 1 - self.pos, 0))

    def rest(self) -> bytes:
        """Consume all the rest, which is one object and so has a limit."""
        if (self._unfetched or 0) + len(self.data) - self.pos > MAX_OBJECT_BYTES:
            raise InputError(f"{self.name} is larger than the limit of 2 GiB. Cut it into smaller files.")
        while self.grow():
            pass
        return self.take(len(self.data) - self.pos)

    def chunks(self) -> Iterator[bytes]:
        """Consume all the rest, of any size, a piece at a time."""
        while self.fill(256 * CHUNK) or self.pos < len(self.data):
            yield self.take(len(self.data) - self.pos)

    def drain(self) -> bytearray:
        """Consume all the rest, of any size, into one buffer."""
        whole = bytearray()
        for chunk in self.chunks():
            whole += chunk
        return whole

    def skip_space(self) -> bool:
        """Consume ASCII white space. Return False if nothing follows it."""
        while not (found := _NOT_SPACE.search(self.data, self.pos)):
            self.pos = len(self.data)
            if not self.grow():
                return False
        self.pos = found.start()
        return True

    def word(self) -> bytes:
        """Consume white space and then a run of anything else. Empty at the end of the stream."""
        if not self.skip_space():
            return b""
        while not (found := _SPACE.search(self.data, self.pos)):
            if len(self.data) - self.pos > MAX_WORD_BYTES or not self.grow():
                break
        length = (found.start() if found else len(self.data)) - self.pos
        if length > MAX_WORD_BYTES:
            raise InputError("a key or token is longer than 64 KiB. Is this a Kaldi file?")
        return self.take(length)


def truncated() -> InputError:
    """Return the error for data that end within an entry."""
    return InputError("the data end in the middle of an entry. The file is truncated: copy or make it again.")
