"""Tables of files and texts: Common Voice's, Hugging Face's, LJSpeech's, NeMo's manifests, and spreadsheets."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.corpora.layouts.entries import AudioFinder, Entry, is_audio, part_named
from asrboost.corpora.layouts.sheets import Overflow, read_rows

Record = tuple[str, dict[str, Any]]
"""A row's place, and its cells by the names of their columns."""
_NAMES = {
    "audio": "audiofilepath filename path audio audiopath audiofile file filepath wav wavfilename wavpath clip id",
    "text": "sentence transcription transcript text normalizedtext rawtranscription wrd words label",
    "speaker": "speakerid speaker clientid spkid spk speakername",
    "start": "offset start starttime begin",
    "end": "end endtime stop",
    "duration": "duration",
    "channel": "channelselector",
    "part": "split set subset",
}
"""The names under which each column is known, the likeliest first, in lower case and with only their letters."""
_SAMPLE = 50


@dataclass(frozen=True)
class Table:
    records: list[Record]
    columns: dict[str, str]
    """The names of the columns that were found, by their roles in ``_NAMES``."""


def read_sheet(path: Path, is_named: Callable[[str], bool]) -> Table | None:
    """Read a table with or without a header. ``is_named`` tells whether a cell names audio."""
    rows = read_rows(path, _names_audio_and_text)
    if not rows:
        return None
    first = rows[0][1]
    has_header = not any(is_named(cell) or is_audio(Path(cell.strip())) for cell in first)
    is_known = any(_plain(cell) in _NAMES["text"].split() for cell in first)
    # A first row whose audio is missing is no header, and its file's name has a digit where a header has none.
    has_header = has_header and (is_known or not re.search("[0-9]", first[0]))
    names = (
        [cell.strip() or str(index) for index, cell in enumerate(first)]
        if has_header
        else list(map(str, range(len(first))))
    )
    if len(set(names)) < len(names):
        names = [name if name not in names[:index] else str(index) for index, name in enumerate(names)]
    return as_table([(place, dict(zip(names, cells, strict=True))) for place, cells in rows[has_header:]], is_named)


def as_table(records: list[Record], is_named: Callable[[str], bool]) -> Table | None:
    """Find the columns by their names, or else by their contents. Return None if there is no audio or no text."""
    sample = [cells for _, cells in records[:: len(records) // _SAMPLE + 1]]
    names = list(dict.fromkeys(name for cells in sample for name in cells))
    by_plain = {_plain(name): name for name in reversed(names)}
    known = {
        role: [by_plain[name] for name in spellings.split() if name in by_plain] for role, spellings in _NAMES.items()
    }
    columns = {role: found[0] for role, found in known.items() if found and role != "audio"}
    candidates = [name for name in [*known["audio"], *names] if name != columns.get("text")]
    hits = {name: sum(is_named(_audio_name(cells.get(name))) for cells in sample) for name in candidates}
    if not any(hits.values()):
        hits = {name: sum(is_audio(Path(_audio_name(cells.get(name)))) for cells in sample) for name in candidates}
    if not any(hits.values()):
        return None
    columns["audio"] = max(hits, key=hits.__getitem__)
    if "text" not in columns:
        lengths = {
            name: sum(map(_length_as_text, (cells.get(name) for cells in sample)))
            for name in names
            if name not in columns.values()
        }
        if not any(lengths.values()):
            return None
        # Of LJSpeech's two texts, the later one has its numerals spelt out.
        columns["text"] = [name for name in lengths if lengths[name] >= 0.8 * max(lengths.values())][-1]
    return Table(records, columns)


def entries_of(table: Table, path: Path, finder: AudioFinder) -> Iterator[Entry]:
    """Yield the utterance of each row."""
    for place, record in table.records:
        cells = {role: record.get(name) for role, name in table.columns.items()}
        if any(isinstance(cell, Overflow) for name, cell in record.items() if name != table.columns["text"]):
            raise InputError(f"{place}: the row has more cells than the first. Quote the cell that holds a separator.")
        start, end, duration = (_seconds(place, cells.get(role)) for role in ("start", "end", "duration"))
        if end is None and start is not None and duration:
            end = start + duration
        name = _audio_name(cells["audio"])
        audio = finder.find(name, path)
        speaker = "" if cells.get("speaker") is None else str(cells["speaker"]).strip()
        yield Entry(
            place,
            audio,
            "" if cells["text"] is None else str(cells["text"]),
            name="" if audio else name,
            speaker=speaker or None,
            start=0.0 if start is None and end is not None else start,
            end=end,
            channel=cells["channel"] if type(cells.get("channel")) is int else None,
            part=part_named([str(cells.get("part"))]),
        )


def _names_audio_and_text(cells: list[str]) -> bool:
    names = set(map(_plain, cells))
    return all(names & set(_NAMES[role].split()) for role in ("audio", "text"))


def _plain(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _audio_name(cell: Any) -> str:
    """Hugging Face's datasets write the audio as an object with a path."""
    name = cell.get("path") if isinstance(cell, dict) else cell
    return name.strip() if isinstance(name, str) else ""


def _length_as_text(cell: Any) -> int:
    """Count a cell's letters, unless it is an id, a path or a number."""
    is_code = not isinstance(cell, str) or re.fullmatch(r"[\w./:\\-]*[0-9_/][\w./:\\-]*", cell.strip(), re.ASCII)
    return 0 if is_code else sum(map(str.isalpha, cell))


def _seconds(place: str, cell: Any) -> float | None:
    """Read 3.5, a spreadsheet's 3,5, or 0:03.5."""
    if cell is None or cell == "":
        return None
    try:
        parts = [float(part) for part in str(cell).replace(",", ".").split(":")]
    except ValueError:
        parts = [math.nan]
    seconds = sum(part * 60**power for power, part in enumerate(reversed(parts[-3:])))
    if not 0 <= seconds < math.inf:
        raise InputError(f"{place}: {cell!r} is no time. Give it in seconds, or as H:MM:SS.")
    return seconds
