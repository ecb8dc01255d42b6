"""Open files, pipes and standard output for writing. A file appears whole, or not at all."""

import errno
import gzip
import hashlib
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from asrboost.base.errors import InputError
from asrboost.base.inputs import command_failure, open_input, start_command

_LONG_NAME = 200


class Sink:
    """A byte stream whose failures name it."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.name = name
        self.written = 0
        self._stream = stream

    def write(self, data: bytes) -> None:
        try:
            self._stream.write(data)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise _failure(self.name, error) from None
        self.written += len(data)

    def flush(self) -> None:
        with naming(self.name):
            self._stream.flush()


def open_output(name: str | Path) -> AbstractContextManager[Sink]:
    """Open ``-``, ``| command`` or a file, gzipped if it ends in ``.gz``. A Path is always a file."""
    if isinstance(name, str):
        if name in ("-", ""):
            return _open_stdout()
        if name.lstrip().startswith("|"):
            return _open_command(name.lstrip()[1:].strip())
        if name.rstrip().endswith("|"):
            raise InputError(f"'{name}' is an input pipe. An output pipe begins with the bar: '| command'.")
    return _open_file(Path(name))


def write_text(name: str | Path, text: str) -> None:
    """Write the text to an output as UTF-8."""
    with open_output(name) as sink:
        sink.write(text.encode())


def write_tsv(name: str | Path, rows: Iterable[Mapping[str, object]]) -> None:
    """Write a header from the first row's keys. A cell that a spreadsheet would run as a formula is quoted."""

    def cell(value: object) -> str:
        return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", '"')) else str(value)

    columns: list[str] = []
    with open_output(name) as sink:
        for row in rows:
            lines = []
            if not columns:
                columns = list(row)
                lines.append(columns)
            lines.append([cell(row[column]) for column in columns])
            sink.write("".join("\t".join(line) + "\n" for line in lines).encode())


def copy_file(source: Path, target: Path) -> None:
    """Copy the contents of an input to an output."""
    with open_input(source) as opened, open_output(target) as sink:
        for chunk in opened.chunks():
            sink.write(chunk)


def make_folder(path: Path) -> None:
    """Make a folder and its parents, unless they exist."""
    with naming(str(path)):
        path.mkdir(parents=True, exist_ok=True)


@contextmanager
def _open_stdout() -> Iterator[Sink]:
    sink = Sink(sys.stdout.buffer, "standard output")
    yield sink
    sink.flush()


@contextmanager
def _open_command(command: str) -> Iterator[Sink]:
    process = start_command(command, stdin=subprocess.PIPE)
    assert process.stdin is not None
    try:
        with suppress(BrokenPipeError):
            yield Sink(process.stdin, f"'| {command}'")
    finally:
        with suppress(BrokenPipeError):
            process.stdin.close()
        process.wait()
    if process.returncode != 0:
        raise command_failure(command, process.returncode)


@contextmanager
def _open_file(path: Path) -> Iterator[Sink]:
    # Devices and FIFOs cannot be replaced, and /dev/stdout may stand for a file that the shell holds open.
    with naming(str(path)):
        in_place = (path.exists() and not path.is_file()) or str(path).startswith(("/dev/std", "/dev/fd/"))
    target = path if in_place else Path(os.path.realpath(path))
    draft = target if in_place else target.with_name(f".{_shortened(target.name)}.{os.getpid()}.part")
    with naming(str(path)):
        stream: IO[bytes] = open(draft, "ab" if in_place else "wb")  # noqa: SIM115
    layers = [stream]
    try:
        if path.suffix == ".gz":
            # No name or time in the header, so that equal contents give equal bytes.
            layers.insert(0, cast(IO[bytes], gzip.GzipFile("", "wb", 4, stream, mtime=0)))
        yield Sink(layers[0], str(path))
        with naming(str(path)):
            for layer in layers:
                layer.close()
            if not in_place:
                os.replace(draft, target)
    finally:
        for layer in layers:
            with suppress(OSError):
                layer.close()
        if not in_place:
            draft.unlink(missing_ok=True)


def _shortened(name: str) -> str:
    """A draft's name is longer than its file's, which may be as long as a name can be."""
    encoded = os.fsencode(name)
    return name if len(encoded) <= _LONG_NAME else hashlib.sha256(encoded).hexdigest()


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Turn a failure to write into an error that names the output."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _failure(name, error) from None


def _failure(name: str, error: OSError) -> InputError:
    remedies = {errno.ENOENT: "Make its folder first.", errno.ENAMETOOLONG: "Choose a shorter name."}
    remedy = remedies.get(error.errno or 0, "Check the path and the disk.")
    return InputError(f"cannot write {name}: {error.strerror}. {remedy}")
