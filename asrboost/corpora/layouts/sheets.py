"""The cells of a table, as a spreadsheet or a corpus's maker saved it."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_raw_lines

Row = tuple[str, list[str]]
"""A row's place, and its cells."""
_SEPARATORS = "\t|;,"
_SAMPLE = 200
_TITLE_LINES = 20


def read_rows(path: Path, is_header: Callable[[list[str]], bool]) -> list[Row]:
    """Return the rows that are not blank, each with as many cells as the first. A file that is no table has none.

    Any title above a row that ``is_header`` knows is left out.
    """
    lines = list(read_raw_lines(path))
    declared = re.fullmatch(r"sep=(.)\s*", lines[0][1]) if lines else None  # Excel's way to name the separator.
    headers = (at for at, (_, text) in enumerate(lines[:_TITLE_LINES]) if is_header(re.split(f"[{_SEPARATORS}]", text)))
    lines = lines[next(headers, 1 if declared else 0) :]
    texts = [text for _, text in lines if text.strip()]
    separator = declared[1] if declared else _find_separator(texts[:_SAMPLE])
    if not separator:
        return []
    rows = [(place, cells) for place, cells in _split(lines, separator) if any(cell.strip() for cell in cells)]
    width = len(rows[0][1]) if rows else 0
    return [(place, _fit(cells, width, separator)) for place, cells in rows]


def _find_separator(texts: list[str]) -> str:
    """The separator is in nearly all lines. Commas are in sentences too, so they come last."""
    for separator in _SEPARATORS:
        having = sum(separator in text for text in texts)
        if having > len(texts) / 2 and separator in texts[0]:
            return separator
    return ""


def _split(lines: list[tuple[str, str]], separator: str) -> list[Row]:
    """Common Voice and LJSpeech quote nothing, so there a sentence's own quotation mark must not open a cell."""
    reader = csv.reader((f"{text}\n" for _, text in lines), delimiter=separator, strict=True, skipinitialspace=True)
    rows = []
    done = 0
    with suppress(csv.Error):
        for cells in reader:
            rows.append((lines[done][0], cells))
            done = reader.line_num
    plain = [(place, text.split(separator)) for place, text in lines]
    widths = Counter(len(cells) for _, cells in plain if any(cells))
    is_regular = len(widths) == 1
    if done == len(lines) and (len(rows) == len(lines) or not is_regular):
        return rows
    if is_regular or separator in "\t|":
        return plain
    raise InputError(f"{lines[done][0]}: a quoted cell is not closed rightly. Double any quotation mark within it.")


def _fit(cells: list[str], width: int, separator: str) -> list[str]:
    """A writer may leave out empty cells at the end, or fail to quote a last cell that holds the separator."""
    while len(cells) > width and not cells[-1].strip():
        cells = cells[:-1]
    if len(cells) > width:
        return [*cells[: width - 1], Overflow(f"{separator} ".join(cells[width - 1 :]))]
    return cells + [""] * (width - len(cells))


class Overflow(str):
    """The last cell of a row that had too many. That is harmless only if the column is the text's."""
