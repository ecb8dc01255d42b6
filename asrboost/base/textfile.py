"""Read text files as people save them. Only ASCII white space separates fields."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from asrboost.base import empties
from asrboost.base.errors import InputError
from asrboost.base.inputs import open_input, recode
from asrboost.base.keys import SeenKeys
from asrboost.base.policy import policy
from asrboost.base.source import Source

SPACE = " \t\n\r\v\f"
_GAP = re.compile(f"[{SPACE}]+")


def split_fields(text: str, limit: int = 0) -> list[str]:
    """Split on ASCII white space, at most ``limit`` times if that is not 0."""
    if text.isprintable():  # Of all that Python splits on, only the space is printable.
        return text.rstrip().split(None, limit or -1)
    text = text.strip(SPACE)
    return _GAP.split(text, maxsplit=limit) if text else []


def read_raw_lines(name: str | Path, encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Yield every line as ``("file:number", text)``, without its line end.

    A file that is not UTF-8 is in the encoding of --encoding, or else in ``encoding``.
    """
    with open_input(name) as opened:
        source = apply_encoding(opened, policy.encoding or encoding)
        number = 0
        while block := source.lines():
            for line in _plain_lines(block):
                number += 1
                place = f"{source.name}:{number}"
                yield place, line if isinstance(line, str) else _decode(line, place).removeprefix("\ufeff")


def read_lines(name: str | Path, encoding: str | None = None) -> Iterator[tuple[str, str]]:
    """Yield each line that is not blank, trimmed, as ``("file:number", text)``."""
    for place, line in read_raw_lines(name, encoding):
        if line := line.strip(SPACE):
            yield place, line


def read_blocks(name: str | Path) -> Iterator[tuple[str, int, bytes]]:
    """Yield whole lines in UTF-8 for a compiled parser, with the file's name and the first line's number.

    Each line ends in a newline alone.
    """
    with open_input(name) as opened:
        source = apply_encoding(opened, policy.encoding)
        number = 1
        while block := source.lines():
            block = block.replace(b"\r\n", b"\n")
            if _plain_text(block) is None:
                lines = enumerate(_odd_lines(block.removesuffix(b"\n")), number)
                decoded = (_decode(line, f"{source.name}:{place}").removeprefix("\ufeff") for place, line in lines)
                block = "".join(f"{line}\n" for line in decoded).encode()
            yield source.name, number, block if block.endswith(b"\n") else block + b"\n"
            number += block.count(b"\n")


def read_text(name: str | Path) -> str:
    """Return a whole text file, with a newline after each line."""
    return "".join(f"{line}\n" for _, line in read_raw_lines(name))


def read_count(path: Path, most: int) -> int:
    """Read a file such as Kaldi's num_jobs."""
    text = read_text(path).strip()
    if not (re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= most):
        raise InputError(f"{path} must hold one whole number, from 1 to {most:,}. Fix it.")
    return int(text)


def read_keyed_lines(name: str | Path) -> Iterator[tuple[str, str, str]]:
    """Yield ``(place, key, rest of the line)``, refusing a key that comes twice."""
    seen = SeenKeys()
    key = None
    for place, line in read_lines(name):
        key, *rest = split_fields(line, 1)
        seen.add(key, place)
        yield place, key, rest[0] if rest else ""
    if key is None:
        empties.names.append(str(name))


def _plain_lines(block: bytes) -> list[str] | list[bytes]:
    """Split a block into lines. They are decoded at once, unless one of them needs a closer look."""
    block = block.removesuffix(b"\n")
    text = _plain_text(block)
    return _odd_lines(block) if text is None else text.split("\n")


def _plain_text(block: bytes) -> str | None:
    """Decode a block, unless one of its lines needs a closer look."""
    # `cat` of two files can leave a BOM at the start of any line.
    if b"\r" in block or b"\0" in block or codecs.BOM_UTF8 in block:
        return None
    with suppress(UnicodeDecodeError):
        return block.decode()
    return None


def _odd_lines(block: bytes) -> list[bytes]:
    return [part for line in block.split(b"\n") for part in line.rstrip(b"\r").split(b"\r")]  # A CR alone ends a line.


def apply_encoding(source: Source, encoding: str | None) -> Source:
    """Return the text in UTF-8. It is taken to be in ``encoding`` only if it is not UTF-8 already."""
    # One run reads the user's legacy files and our own UTF-8 ones, so each file gets one encoding.
    if encoding is None:
        return source
    data = source.rest()
    if b"\0" not in data and b"\x1b" not in data:  # With these, UTF-16 and ISO-2022 would pass for UTF-8.
        with suppress(InputError):
            return recode(source, data, "utf-8")
    return recode(source, data, encoding)


def _decode(raw: bytes, place: str) -> str:
    if b"\0" in raw:
        raise InputError(
            f"{place}: a NUL byte where text belongs. This is a binary file, or UTF-16 with no byte-order "
            "mark. Give a text file in UTF-8, or name its encoding, as in --encoding utf-16-le."
        )
    try:
        return raw.decode()
    except UnicodeDecodeError:
        raise InputError(
            f"{place}: the text is not UTF-8. Name its encoding, as in --encoding cp932 or --encoding latin-1."
        ) from None
