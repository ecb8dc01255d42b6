"""Read and write Kaldi tables, one entry at a time."""

import codecs
import logging
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Generic, TypeVar, cast

import numpy as np

from asrboost.base import empties
from asrboost.base.errors import InputError, located
from asrboost.base.keys import SeenKeys
from asrboost.base.outputs import open_output
from asrboost.base.policy import policy
from asrboost.base.source import CHUNK, Source
from asrboost.base.textfile import apply_encoding, read_keyed_lines
from asrboost.kaldi.codecs import Codec
from asrboost.kaldi.fst import MAGIC
from asrboost.kaldi.specifiers import (
    expand_star,
    open_rxfile,
    parse_range,
    parse_rspecifier,
    parse_wspecifier,
    split_range,
)
from asrboost.kaldi.tokens import shown

T = TypeVar("T")
_BINARY_ENTRY = re.compile(rb"\s*\S+[ \t](?:\0B|%s)" % re.escape(MAGIC))
_NOT_PLAIN_ASCII = re.compile(rb"[\0\x1b\x80-\xff]")
log = logging.getLogger(__name__)


def read_object(name: str | Path, codec: Codec[T]) -> T:
    """Read one value with no key, from an extended file name that may end in a range."""
    name, bounds = split_range(name) if isinstance(name, str) else (name, None)
    with open_rxfile(name) as source, located(source.name):
        value = codec.read(source)
        if bounds is None:
            return value
        if not isinstance(value, np.ndarray):
            raise InputError(f"only matrices and vectors take a range. Remove [{bounds}].")
        return cast(T, value[parse_range(bounds, value.shape)])


def write_object(name: str | Path, codec: Codec[T], value: T, binary: bool = True) -> None:
    """Write one Kaldi object to a file of its own."""
    with open_output(name) as sink:
        sink.write(codec.pack(value, binary))


def read_table(rspecifier: str | Path, codec: Codec[T]) -> Generator[tuple[str, T], None, None]:
    """Yield each key and value of an archive or script file. A repeated key is an error."""
    spec = parse_rspecifier(rspecifier)
    seen = SeenKeys()
    key = None
    for name in expand_star(spec.name):
        entries = _read_scp if spec.is_scp else _read_ark
        place = str(name)
        for key, value in entries(name, codec, spec.permissive):
            seen.add(key, place)
            yield key, value
    if key is None:
        empties.names.append(str(spec.name))


def _read_scp(name: str | Path, codec: Codec[T], permissive: bool) -> Iterator[tuple[str, T]]:
    for place, key, target in read_keyed_lines(name):
        try:
            yield key, read_scp_entry(place, key, target, codec)
        except InputError as error:
            if not permissive:
                raise
            log.warning("%s Skipped, as the option 'p' asks.", error)


def read_scp_entry(place: str, key: str, target: str, codec: Codec[T]) -> T:
    """Read the object that one line of a script file points to."""
    with located(f"{place}: {key}"):
        if not target:
            raise InputError("the line names no file. Write 'key file'.")
        return read_object(target, codec)


def _read_ark(name: str | Path, codec: Codec[T], permissive: bool) -> Iterator[tuple[str, T]]:
    with open_rxfile(name) as opened:
        source = _recode_text(opened)
        last = None
        while True:
            for last, value in codec.read_run(source):
                yield last, value
            key = None
            try:
                if (key := _read_key(source)) is None:
                    return
                value = codec.read(source)
            except InputError as error:
                place = f"{source.name}: {key}" if key else source.name
                message = f"{place}: {error}" + (f" The last good key was {last}." if last else "")
                if not permissive:
                    raise InputError(message) from None
                log.warning("%s The rest is skipped, as the option 'p' asks.", message)
                return
            yield key, value
            last = key


def _recode_text(source: Source) -> Source:
    """Apply --encoding to a text archive as to any text file, so that their keys agree. Others still stream."""
    if policy.encoding is None:
        return source
    start = source.peek(CHUNK)
    if _BINARY_ENTRY.match(start) or not _NOT_PLAIN_ASCII.search(start):
        return source
    return apply_encoding(source, policy.encoding)


def _read_key(source: Source) -> str | None:
    raw = source.word()
    while raw.startswith(codecs.BOM_UTF8):  # `cat` of two files can leave one before a key or a blank line.
        raw = raw.removeprefix(codecs.BOM_UTF8) or source.word()
    if not raw:
        return None
    if raw.startswith((b"\0B", b"[")):
        raise InputError("a value with no key. If the file holds one object, name it without 'ark:'.")
    if min(raw) < 0x20:
        hint = " If it is UTF-16 with no byte-order mark, name its --encoding." if b"\0" in raw else ""
        raise InputError(f"{shown(raw)} is not a key. Is this a Kaldi archive of the right kind?{hint}")
    if source.peek(1) in (b" ", b"\t"):
        source.take(1)
    for encoding in ("utf-8", policy.encoding or "utf-8"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(f"the key {shown(raw)} is not UTF-8. If the file is an archive, name its --encoding.")


class TableLookup(Generic[T]):
    """Fetch each key of a table once.

    An scp is read on demand. An archive is read as far as the key, holding what comes before it, so
    memory follows one entry when keys are asked for in the archive's order.
    """

    def __init__(self, rspecifier: str | Path, codec: Codec[T]) -> None:
        spec = parse_rspecifier(rspecifier)
        self.name = str(rspecifier)
        self._codec = codec
        self._held: dict[str, T] = {}
        self._index: dict[str, tuple[str, str]] = {}
        self._stream: Iterator[tuple[str, T]] = iter(())
        if spec.is_scp and not spec.permissive and expand_star(spec.name) == [spec.name]:
            self._index = {key: (place, target) for place, key, target in read_keyed_lines(spec.name)}
        else:
            self._stream = read_table(rspecifier, codec)

    def pop(self, key: str) -> T | None:
        if key in self._index:
            place, target = self._index.pop(key)
            return read_scp_entry(place, key, target, self._codec)
        if key in self._held:
            return self._held.pop(key)
        for found, value in self._stream:
            if found == key:
                return value
            self._held[found] = value
        return None

    def finish(self) -> int:
        """Read to the end, so that damage there is not missed. Return how many keys nobody asked for."""
        return len(self._index) + len(self._held) + sum(1 for _ in self._stream)


@contextmanager
def write_table(wspecifier: str | Path, codec: Codec[T]) -> Iterator[Callable[[str, T], None]]:
    """Give a function ``write(key, value)``. Files appear only if the block ends without an error."""
    spec = parse_wspecifier(wspecifier)
    if spec.ark is None:
        assert spec.scp is not None
        targets = {key: target for _, key, target in read_keyed_lines(spec.scp)}

        def write_listed(key: str, value: T) -> None:
            if targets.get(key):
                write_object(targets[key], codec, value, spec.binary)
            elif not spec.permissive:
                raise InputError(f"{spec.scp} names no file for {key}. Add one, or write to ark,scp:ARK,SCP.")

        yield write_listed
        return
    with ExitStack() as stack:
        index = stack.enter_context(open_output(spec.scp)) if spec.scp is not None else None
        archive = stack.enter_context(open_output(spec.ark))

        def write(key: str, value: T) -> None:
            archive.write(f"{key} ".encode())
            if index:
                index.write(f"{key} {spec.ark}:{archive.written}\n".encode())
            archive.write(codec.pack(value, spec.binary))
            if spec.flush:
                archive.flush()

        yield write
        if index:
            index.flush()  # If the disk is full, the old index must keep its old archive.
