"""The one rule for what is up to date: a task's options, and the contents of its files, are as they were."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from glob import glob
from pathlib import Path

from asrboost.base.outputs import make_folder, write_text

_SPECIFIER = re.compile(r"(?:[\w.-]+=)?(?:ark|scp)[a-z,]*:(.*)", re.DOTALL)
_ARCHIVE_ENTRY = re.compile(rb"(.*?)(:[0-9]+)?(\[.*\])?", re.DOTALL)
_EXPERIMENT_FILES = (
    "final.mdl",
    "weights.yaml",
    "utt2spk",
    "wav.scp",
    "words.txt",
    "lat.1.gz",
    "nbest.yaml",
    "wer_*_filter",
)
"""A folder with one of these is part of an experiment, and later tasks write their own folders into it."""
_OWN_FOLDERS = ("phones", "conf", "aligner", "encoder", "outside", "pooled", "search")
"""The subfolders that belong to such a folder."""
_BLOCK = 1 << 20


class Task:
    """Some work, whose record holds a digest of its inputs and, once it is done, one of its outputs."""

    def __init__(self, record: Path, outputs: Iterable[object]) -> None:
        self._record = record
        self._outputs = list(outputs)

    def begin(self, inputs: Iterable[object], *, again: bool = False) -> bool:
        """Tell whether the work is needed. An input that names a file, a folder or a table counts by its contents."""
        wanted = digest(inputs)
        with suppress(OSError):
            if not again and self._record.read_bytes() == f"{wanted} {self._outputs_digest()}\n".encode():
                return False
        make_folder(self._record.parent)
        write_text(self._record, wanted)
        return True

    def finish(self) -> None:
        write_text(self._record, f"{self._record.read_text()} {self._outputs_digest()}\n")

    def _outputs_digest(self) -> str:
        return digest(word if _paths(str(word)) else "" for word in self._outputs)


def digest(words: Iterable[object]) -> str:
    """Return one checksum of the words. It leaves out the names of those that are paths, so folders may be moved."""
    checksum = hashlib.sha256()
    for word in map(str, words):
        paths = _paths(word)
        checksum.update(b"\0" if paths else os.fsencode(word) + b"\0")
        for path in paths:
            for block in _contents(Path(path)):
                checksum.update(block)
    return checksum.hexdigest()


def _paths(word: str) -> list[str]:
    table = _SPECIFIER.fullmatch(word)
    name = table[1] if table else word
    if os.path.exists(name):
        return [name]
    return sorted(glob(name)) if table else []


def _contents(path: Path) -> Iterator[bytes]:
    if path.is_dir():
        is_experiment = any(any(path.glob(name)) for name in _EXPERIMENT_FILES)
        for child in sorted(path.iterdir()):
            is_foreign = child.is_dir() and (child.name == "log" or (is_experiment and child.name not in _OWN_FOLDERS))
            if not is_foreign and not child.name.startswith("."):
                yield os.fsencode(child.name) + b"\0"
                yield from _contents(child)
    elif path.is_file() and path.suffix == ".scp":
        yield from _entries(path)
    elif path.is_file():
        with path.open("rb") as file:
            yield from iter(lambda: file.read(_BLOCK), b"")


def _entries(script: Path) -> Iterator[bytes]:
    """Audio and archives are too large to read whole. Each entry of a script file counts by what it points to."""
    folder = script.parent.resolve()

    @lru_cache(1024)
    def describe(name: bytes) -> bytes:
        target = Path(os.fsdecode(name))
        try:
            found = target.stat()
            if script.name == "wav.scp" or not target.resolve().is_relative_to(folder):
                return b"%d %d" % (found.st_size, found.st_mtime_ns)
            with target.open("rb") as file:  # The folder's own features may be computed again, to the same values.
                return b"%d %s" % (found.st_size, hashlib.sha256(file.read(_BLOCK)).digest())
        except (OSError, ValueError):
            return name

    with script.open("rb") as lines:
        for line in lines:
            key, _, target = line.strip().replace(b"\t", b" ", 1).partition(b" ")
            entry = _ARCHIVE_ENTRY.fullmatch(target.strip())
            assert entry
            yield b" ".join([key, describe(entry[1]), entry[2] or b"", entry[3] or b""])
