"""Kaldi's rspecifiers, wspecifiers and extended file names."""

import os
import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.inputs import open_file, open_input
from asrboost.base.source import Source

_READ_OPTIONS = {"t", "b", "s", "ns", "cs", "ncs", "o", "no", "p", "np", "bg"}
_WRITE_OPTIONS = {"t", "b", "f", "nf", "p"}
_OFFSET = re.compile(r"(.+):([0-9]{1,18})")


@dataclass(frozen=True)
class ReadSpec:
    is_scp: bool
    name: str | Path
    permissive: bool


@dataclass(frozen=True)
class WriteSpec:
    ark: str | Path | None
    scp: str | None
    """With ``ark``, an index to write; alone, an existing list of where each key goes."""
    binary: bool
    flush: bool
    permissive: bool


def is_specifier(text: str) -> bool:
    """Tell a table specifier, such as ``ark,t:file``, from a file name."""
    head, colon, _ = text.partition(":")
    return bool(colon) and not {"ark", "scp"}.isdisjoint(head.split(","))


def parse_rspecifier(text: str | Path) -> ReadSpec:
    """A Path stands for the archive in that file, whatever its name."""
    if isinstance(text, Path):
        return ReadSpec(False, text, False)
    # The promises of order (s, cs, o) are accepted and never relied on.
    options, name = _split(text, _READ_OPTIONS)
    if {"ark", "scp"} <= set(options):
        raise InputError(f"'{text}' names both ark and scp. A table is read from one of them.")
    return ReadSpec("scp" in options, name, "p" in options)


def parse_wspecifier(text: str | Path) -> WriteSpec:
    """A Path stands for a binary archive in that file, whatever its name."""
    if isinstance(text, Path):
        return WriteSpec(text, None, True, False, False)
    options, name = _split(text, _WRITE_OPTIONS)
    ark, scp = (name if kind in options else None for kind in ("ark", "scp"))
    if ark is not None and scp is not None:
        ark, comma, scp = name.partition(",")
        if not comma or options.index("scp") < options.index("ark"):
            raise InputError(f"'{text}' must have the form ark,scp:ARCHIVE,INDEX.")
        if ark in ("", "-") or ark.lstrip().startswith("|") or ark.endswith(".gz") or ark == scp:
            raise InputError(f"'{text}': an index needs offsets, so give the archive a plain file of its own.")
    return WriteSpec(ark, scp, "t" not in options, "f" in options, "p" in options)


def text_input(name: str | Path) -> str | Path:
    """Accept ``ark:text`` for a text file, as Kaldi's programs spell it."""
    if isinstance(name, str) and is_specifier(name):
        spec = parse_rspecifier(name)
        if not spec.is_scp:
            return spec.name
    return name


def text_output(name: str) -> str | Path:
    """Accept ``ark:text`` as the name of a text file to write."""
    if is_specifier(name):
        spec = parse_wspecifier(name)
        if spec.ark is not None and spec.scp is None:
            return spec.ark
    return name


def _split(text: str, allowed: set[str]) -> tuple[list[str], str]:
    if not is_specifier(text):
        kind = "scp" if text.endswith(".scp") else "ark"
        raise InputError(f"'{text}' is not a table specifier. Did you mean '{kind}:{text}'?")
    head, _, name = text.partition(":")
    options = head.split(",")
    for option in options:
        if option not in allowed | {"ark", "scp"}:
            raise InputError(f"'{text}': unknown option '{option}'. Choose from: {', '.join(sorted(allowed))}.")
    return options, name


def expand_star(name: str | Path) -> list[str | Path]:
    """Expand a ``*`` in the last part of a path, as in ``decode/lat.*.gz``, in the order of the numbers."""
    path = Path(name)
    if "*" not in path.name or str(name).rstrip().endswith("|") or os.path.exists(name):
        return [name]
    pattern = re.compile("[^.]+".join(map(re.escape, path.name.split("*"))))
    entries = os.listdir(path.parent) if path.parent.is_dir() else []
    found = sorted(filter(pattern.fullmatch, entries), key=lambda entry: (len(entry), entry))
    if not found:
        raise InputError(f"no file matches {name}. Check the folder.")
    return [path.parent / entry for entry in found]


def open_rxfile(name: str | Path) -> AbstractContextManager[Source]:
    """Open an extended file name: what ``open_input`` takes, or ``file:offset``."""
    if isinstance(name, str) and (found := _OFFSET.fullmatch(name)):
        return open_file(found[1], int(found[2]))
    return open_input(name)


def split_range(name: str) -> tuple[str, str | None]:
    """Split ``file.ark:12[2:4,1:2]`` into the file name and the text in the brackets."""
    if name.endswith("]") and "[" in name and not os.path.exists(name):
        start = name.rindex("[")
        return name[:start], name[start + 1 : -1]
    return name, None


def parse_range(text: str, shape: tuple[int, ...]) -> tuple[slice, ...]:
    """Turn ``2:4,1:2``, whose ends are included, into slices of an array of ``shape``."""
    parts = text.split(",")
    problem = InputError(f"the range [{text}] does not fit a value of shape {shape}. Ranges include their end.")
    if len(parts) > len(shape):
        raise problem
    slices = []
    for axis, part in enumerate(parts):
        if part in ("", ":"):
            slices.append(slice(None))
            continue
        found = re.fullmatch(r"([0-9]{1,10}):([0-9]{1,10})", part)
        # Like Kaldi, forgive a row range that overshoots by the rounding of a segment's times.
        limit = shape[axis] + (3 if axis == 0 else 0)
        if not found or not int(found[1]) <= int(found[2]) < limit or int(found[1]) >= shape[axis]:
            raise problem
        slices.append(slice(int(found[1]), int(found[2]) + 1))
    return tuple(slices)


def can_reread(rspecifier: str) -> bool:
    """Tell a table in files from one that comes through a pipe."""
    return all(
        Path(name).is_file() and not str(name).startswith("/dev/")
        for name in expand_star(parse_rspecifier(rspecifier).name)
    )
