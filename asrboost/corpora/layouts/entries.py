"""What the reader of every layout yields, and how a name in a user's table becomes an audio file."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path, PureWindowsPath

AUDIO_SUFFIXES = frozenset(
    f".{suffix}"
    for suffix in [
        "wav",
        "flac",
        "opus",
        "ogg",
        "oga",
        "mp3",
        "m4a",
        "aac",
        "wma",
        "amr",
        "aif",
        "aiff",
        "au",
        "caf",
        "sph",
        "mp4",
        "m4v",
        "mkv",
        "mov",
        "webm",
        "avi",
        "wmv",
        "mpg",
        "3gp",
    ]
)
PARTS = ("train", "dev", "test")
_PART_NAMES = {
    "train": ("train", "training"),
    "dev": ("dev", "devel", "development", "val", "valid", "validation"),
    "test": ("test", "testing", "eval", "evaluation"),
}


@dataclass(frozen=True)
class Entry:
    """One transcribed utterance, as a user's files describe it."""

    place: str
    """Where it stands, for messages."""
    audio: Path | str | None
    """A file, or a command that ends in a bar. It is None if the file was not found."""
    text: str
    name: str = ""
    """The id that the corpus gives it, if it has one. Where the audio was not found, this is what was sought."""
    speaker: str | None = None
    start: float | None = None
    """Its start in seconds, if it is only a part of the recording."""
    end: float | None = None
    channel: int | None = None
    part: str | None = None
    """Which of ``PARTS`` the corpus puts it in."""


def is_audio(path: Path) -> bool:
    """Tell by its name whether a file holds audio or video."""
    return path.suffix.lower() in AUDIO_SUFFIXES


def part_named(names: Iterable[str]) -> str | None:
    """Return the part that the last of these names of files or folders tells, as 'train-clean-100' does."""
    for name in reversed(list(names)):
        words = re.split("[^a-z]+", name.lower())
        if parts := [part for part, spellings in _PART_NAMES.items() if set(words) & set(spellings)]:
            return parts[0]
    return None


def list_files(root: Path) -> list[Path]:
    """Return the files under a folder, without hidden ones. A folder that is linked twice is read once."""
    files = []
    seen = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        is_new = os.path.realpath(folder) not in seen
        seen.add(os.path.realpath(folder))
        folders[:] = sorted(name for name in folders if is_new and not name.startswith((".", "__MACOSX")))
        files += [Path(folder, name) for name in sorted(names) if is_new and not name.startswith(".")]
    return files


class AudioFinder:
    """Finds the audio that a table names, though its path is another machine's, or its suffix is missing or changed."""

    def __init__(self, root: Path, files: Iterable[Path] | None = None) -> None:
        """``files`` are those under ``root``, if they have been listed already."""
        self._root = root
        self._files = files
        self._by_stem: dict[str, list[Path]] | None = None

    def find(self, name: str, table: Path) -> Path | None:
        """Return the file, or None if there is none or several fit equally."""
        name = name.strip()
        if not name or "\0" in name:
            return None
        for folder in (table.parent, table.parent / "clips", self._root, Path()):
            if os.path.isfile(folder / name):
                return folder / name
        written = PureWindowsPath(unicodedata.normalize("NFC", name))
        has_suffix = written.suffix.lower() in AUDIO_SUFFIXES
        candidates = self._index().get(written.stem if has_suffix else written.name, [])
        fits = [
            (_shared_tail(path, written), path.is_relative_to(table.parent), path.name == written.name)
            for path in candidates
        ]
        return candidates[fits.index(max(fits))] if fits and fits.count(max(fits)) == 1 else None

    def _index(self) -> dict[str, list[Path]]:
        if self._by_stem is None:
            self._by_stem = defaultdict(list)
            for path in filter(is_audio, list_files(self._root) if self._files is None else self._files):
                self._by_stem[unicodedata.normalize("NFC", path.stem)].append(path)
        return self._by_stem


def _shared_tail(path: Path, written: PureWindowsPath) -> int:
    """Count the folders above the file that both paths name alike."""
    pairs = zip(reversed(path.parent.parts), reversed(written.parent.parts), strict=False)
    return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
