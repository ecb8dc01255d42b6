"""Open files, pipes and standard input for reading.

Gzip and byte-order marks are recognised here, from the first bytes, so no parser meets them.
"""

import codecs
import io
import os
import signal
import stat
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.policy import policy
from asrboost.base.source import CHUNK, Source

_GZIP = b"\x1f\x8b"
_SIGPIPE_STATUSES = (-signal.SIGPIPE, 128 + signal.SIGPIPE)


def open_input(name: str | Path) -> AbstractContextManager[Source]:
    """Open ``-``, ``command |`` or a file. A Path is always a file, whatever its name."""
    if isinstance(name, str):
        if name in ("-", ""):
            return _open_stdin()
        if name.rstrip().endswith("|"):
            return open_command(name.rstrip()[:-1].strip())
    return open_file(name)


@contextmanager
def open_file(path: str | Path, offset: int = 0) -> Iterator[Source]:
    """Open a file for reading from a byte offset."""
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except (OSError, ValueError) as error:
        hint = "" if os.path.isabs(path) else " A relative path starts from the current folder."
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot read {path}: {cause}. Check the path.{hint}") from None
    try:
        status = os.fstat(descriptor)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        size = status.st_size - offset if stat.S_ISREG(status.st_mode) else None
        if offset:
            if size is None or size <= 0:
                raise InputError(f"{path} ends before offset {offset}. Make the archive and its scp again.")
            os.lseek(descriptor, offset, os.SEEK_SET)
        source = Source(lambda count: os.read(descriptor, count), str(path), size)
        yield source if offset else _unwrap(source)
    finally:
        os.close(descriptor)


@contextmanager
def _open_stdin() -> Iterator[Source]:
    stream = sys.stdin.buffer
    yield _unwrap(Source(getattr(stream, "read1", stream.read), "standard input"))


@contextmanager
def open_command(command: str) -> Iterator[Source]:
    """Read a shell command's output. If it fails, the read that reaches its end raises."""
    process = start_command(command, stdout=subprocess.PIPE)
    pipe = process.stdout
    assert pipe is not None

    def read(count: int) -> bytes:
        data = os.read(pipe.fileno(), count)
        if not data and process.wait() != 0:
            raise command_failure(command, process.returncode)
        return data

    try:
        yield _unwrap(Source(read, f"'{command} |'"))
    finally:
        pipe.close()
        process.wait()
    # A reader that stops early gives the writer SIGPIPE, which is no error.
    if process.returncode not in (0, *_SIGPIPE_STATUSES):
        raise command_failure(command, process.returncode)


def start_command(command: str, *, stdin: int | None = None, stdout: int | None = None) -> "subprocess.Popen[bytes]":
    """Start a shell command, if the policy on pipes allows it."""
    policy.check_command(command)
    if "\0" in command:
        raise InputError("a command holds a NUL byte. Is this a text file?")
    # Without pipefail, `gunzip -c missing.gz | filter` would pass for an empty table. A stage that
    # died of SIGPIPE because a later one stopped reading (`... | head`) has not failed.
    script = f"set -o pipefail\n{command}\nstatus=$?; exit $((status == {_SIGPIPE_STATUSES[1]} ? 0 : status))"
    return subprocess.Popen(["bash", "-c", script], stdin=stdin, stdout=stdout)


def command_failure(command: str, status: int) -> InputError:
    """Return the error for a command that ended with this exit status."""
    remedy = "Install the program, or put it on PATH." if status == 127 else "Run it alone to see why."
    return InputError(f"the command '{command}' failed with status {status}. {remedy}")


def _unwrap(source: Source) -> Source:
    if source.peek(2) == _GZIP:
        source = Source(_Gunzip(source).read, source.name)
    start = source.peek(2)
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-32" if source.peek(4) == codecs.BOM_UTF32_LE else "utf-16"
        return recode(source, source.rest(), encoding)
    if start == b"\0\0" and source.peek(4) == codecs.BOM_UTF32_BE:
        return recode(source, source.rest(), "utf-32")
    if start == codecs.BOM_UTF8[:2] and source.peek(3) == codecs.BOM_UTF8:
        source.take(3)
    return source


def recode(source: Source, data: bytes, encoding: str) -> Source:
    """Return a source of ``data`` in UTF-8, under the name of ``source``."""
    try:
        return Source(io.BytesIO(data.decode(encoding).encode()).read, source.name)
    except UnicodeError:
        raise InputError(f"{source.name} is not valid {encoding}. Save it again as UTF-8.") from None


class _Gunzip:
    """Inflate gzip members one after another, as `cat lat.*.gz` gives them."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._member = zlib.decompressobj(31)

    def read(self, count: int) -> bytes:
        while True:
            member = self._member
            packed = member.unused_data if member.eof else member.unconsumed_tail
            if not packed and self._source.fill(1):
                packed = self._source.take(min(len(self._source.data) - self._source.pos, CHUNK))
            if member.eof:
                if not packed:
                    return b""
                member = self._member = zlib.decompressobj(31)
            try:
                data = member.decompress(packed, count)
            except zlib.error:
                raise self._damage("damaged") from None
            if data:
                return data
            if not packed and not member.eof:
                raise self._damage("truncated")

    def _damage(self, how: str) -> InputError:
        return InputError(f"the gzip data of {self._source.name} are {how}. Copy or make the file again.")
