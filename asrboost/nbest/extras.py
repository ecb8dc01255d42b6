"""What an N-best folder may hold beside its lists: each hypothesis as it was written, and the parts of its score."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_keyed_lines, read_lines
from asrboost.kaldi.codecs import SCORES, VECTOR
from asrboost.kaldi.tables import read_table, write_table

ORIGINALS = "original"
PARTS = "parts.ark"
PART_NAMES = "parts.txt"
FILE_NAMES = (ORIGINALS, PARTS, PART_NAMES)


@dataclass
class Extras:
    """Both tables go by a hypothesis's key."""

    originals: dict[str, str] = field(default_factory=dict)
    parts: dict[str, list[float]] = field(default_factory=dict)
    part_names: list[str] | None = None
    """The parts that every hypothesis so far has, sorted."""

    def add_parts(self, key: str, parts: dict[str, float]) -> None:
        if self.part_names is None:
            self.part_names = sorted(parts)
        kept = [place for place, name in enumerate(self.part_names) if name in parts]
        if len(kept) < len(self.part_names):
            self.part_names = [self.part_names[place] for place in kept]
            self.parts = {other: [row[place] for place in kept] for other, row in self.parts.items()}
        if self.part_names:
            self.parts[key] = [parts[name] for name in self.part_names]

    def parts_of(self, key: str) -> dict[str, float]:
        return dict(zip(self.part_names or (), self.parts.get(key, ()), strict=False))


def read_originals(folder: Path) -> dict[str, str]:
    path = folder / ORIGINALS
    return {key: text for _, key, text in read_keyed_lines(path)} if path.exists() else {}


def read_extras(folder: Path) -> Extras:
    if not (folder / PART_NAMES).exists():
        return Extras(read_originals(folder))
    parts = {key: row.tolist() for key, row in read_table(folder / PARTS, SCORES)}
    return Extras(read_originals(folder), parts, [name for _, name in read_lines(folder / PART_NAMES)])


def write_extras(folder: Path, extras: Extras) -> None:
    """Call this after the lists have been written, which removes those of earlier lists."""
    if extras.originals:
        write_text(folder / ORIGINALS, "".join(f"{key} {text}\n" for key, text in extras.originals.items()))
    if extras.part_names:
        with write_table(folder / PARTS, VECTOR) as write:
            for key, row in extras.parts.items():
                write(key, np.array(row, np.float32))
        write_text(folder / PART_NAMES, "".join(f"{'_'.join(name.split()) or '_'}\n" for name in extras.part_names))
