"""References as they come: in Kaldi's form or trn, in NeMo's or Lhotse's manifests, or inside a public set of lists."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.base.keys import SeenKeys
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.nbest.formats import icefall, lhotse, nemo
from asrboost.nbest.formats.hypotheses import numbered_utterance
from asrboost.nbest.formats.json_documents import is_json, read_documents, text_field
from asrboost.nbest.formats.json_records import read_record


def read_references(name: str) -> tuple[Transcripts, dict[str, str]]:
    """Return the transcripts in their order, and the speakers that are named. ``name`` may be a data folder."""
    path = Path(name)
    if path.is_dir():
        data = DataDir(path)
        return read_transcripts(data.file("text")), data.speakers if (path / "utt2spk").exists() else {}
    first_line = _first_line(path)
    if icefall.recognises(first_line):
        cuts = icefall.read_recogs(read_lines(name))
        return {str(raw.utterance): split_fields(raw.reference) for raw in cuts if raw.reference is not None}, {}
    if not is_json(first_line):
        return _read_plain(name), {}
    transcripts: Transcripts = {}
    speakers = {}
    seen = SeenKeys()
    for place, record in read_documents(read_lines(name)):
        with located(place):
            entries = list(_entries(place, record))
        for key, text, speaker in entries:
            key = key or numbered_utterance(len(transcripts))
            seen.add(key, place)
            transcripts[key] = split_fields(text)
            if speaker is not None:
                speakers[key] = "_".join(str(speaker).split())
    return transcripts, speakers


def _read_plain(name: str) -> Transcripts:
    transcripts = read_transcripts(name)
    if transcripts and all(re.search(r"[^,;|][,;|]\S", key) for key in transcripts):
        raise InputError(
            f"{name} is a table of columns, so its ids would be such as {next(iter(transcripts))}. Make a data folder "
            "of it with import-data, or write 'ID WORDS' on each line."
        )
    for key, words in transcripts.items():
        if not words and len(key.split()) > 1:
            raise InputError(
                f"{name}: the line of {key.split()[0]} has only no-break or wide spaces, so all of it would be an id. "
                "Put plain spaces in their place."
            )
    return transcripts


def _first_line(path: Path) -> str:
    if not path.is_file():
        return ""
    with closing(read_lines(path)) as lines:  # type: ignore[type-var]
        return next(lines, ("", ""))[1]


def _entries(place: str, record: Any) -> Iterator[tuple[str | None, str, Any]]:
    """Yield the utterance, the text and the speaker of each reference in a record."""
    names = record.keys() if isinstance(record, dict) else set()
    if "audio_filepath" in names:
        yield nemo.utterance_of(record), text_field(record, "text"), record.get("speaker")
    elif names and lhotse.recognises(record):
        yield lhotse.read_reference(record)
    elif {"id", "text"} <= names:
        yield str(record["id"]), text_field(record, "text"), record.get("speaker")
    else:
        for raw in read_record(place, record):
            if raw.reference is None:
                raise InputError("it holds no reference. Name the transcripts, or a manifest that has them.")
            yield raw.utterance, raw.reference, None
