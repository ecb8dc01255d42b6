"""Lhotse's manifests: cuts, or recordings beside supervisions."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.corpora.layouts.entries import AudioFinder, Entry
from asrboost.corpora.layouts.tables import Record
from asrboost.nbest.formats.json_documents import field, list_field, seconds_field, text_field

Recordings = dict[str, tuple[Path, Any]]
"""By its id, the manifest of each recording and its record."""


def kind_of(record: dict[str, Any]) -> str | None:
    """Return 'cuts', 'recordings' or 'supervisions', or None for a record that is not Lhotse's."""
    if record.keys() & {"supervisions", "tracks"}:
        return "cuts"
    if {"sources", "id"} <= record.keys():
        return "recordings"
    return "supervisions" if {"recording_id", "start", "duration"} <= record.keys() else None


def read_cuts(records: list[Record], path: Path, finder: AudioFinder) -> Iterator[Entry]:
    """Yield the supervisions of each cut, whose times count from the cut's start."""
    for place, cut in records:
        with located(place):
            if "tracks" in cut or "recording" not in cut:
                raise InputError("the cut is mixed, or has no recording. Give the recordings and supervisions instead.")
            recording = (path, field(cut, "recording", dict, "an object"))
            offset = seconds_field(cut, "start")
            entries = [_entry(place, part, offset, recording, finder) for part in list_field(cut, "supervisions")]
        yield from entries


def read_supervisions(records: list[Record], recordings: Recordings, finder: AudioFinder) -> Iterator[Entry]:
    """Yield each supervision, with the audio of its recording."""
    for place, supervision in records:
        with located(place):
            name = text_field(supervision, "recording_id")
            if name not in recordings:
                raise InputError(f"no manifest has the recording {name}. Name the folder that holds both manifests.")
            entry = _entry(place, supervision, 0.0, recordings[name], finder)
        yield entry


def _entry(place: str, supervision: Any, offset: float, recording: tuple[Path, Any], finder: AudioFinder) -> Entry:
    manifest, record = recording
    if record.get("transforms"):
        raise InputError(
            "the recording is transformed, so its times are not the file's. Give the unperturbed manifest."
        )
    start = offset + seconds_field(supervision, "start")
    channel = supervision.get("channel", 0)
    channel = channel[0] if isinstance(channel, list) and len(channel) == 1 else channel
    first = channel[0] if isinstance(channel, list) and channel else channel
    sources = [source for source in list_field(record, "sources") if first in list_field(source, "channels")]
    if not sources or sources[0].get("type") not in ("file", "command"):
        raise InputError(f"the recording has no file or command for channel {channel}. Download or export its audio.")
    name = text_field(sources[0], "source")
    audio = f"{name} |" if sources[0]["type"] == "command" else finder.find(name, manifest)
    channels = sources[0]["channels"]
    return Entry(
        place,
        audio,
        text_field(supervision, "text") if supervision.get("text") else "",
        name=text_field(supervision, "id") if audio else name,
        speaker=None if supervision.get("speaker") is None else str(supervision["speaker"]),
        start=max(start, 0.0),
        end=start + seconds_field(supervision, "duration"),
        channel=channels.index(channel) if len(channels) > 1 and channel in channels else None,
    )
