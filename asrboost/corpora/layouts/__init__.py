"""A user's own corpus, with one reader for each layout. The files tell which it is."""

import logging
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.status import NOTICE
from asrboost.base.textfile import read_lines
from asrboost.corpora.layouts import lhotse
from asrboost.corpora.layouts.beside import read_beside
from asrboost.corpora.layouts.entries import AudioFinder, Entry, is_audio, list_files, part_named
from asrboost.corpora.layouts.kaldi import read_data_folder
from asrboost.corpora.layouts.tables import Record, as_table, entries_of, read_sheet
from asrboost.nbest.formats.json_documents import is_json, read_documents

_TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".jsonl", ".json", ".txt")
_NOT_TO_USE = ("invalidated", "other", "reported", "clip_durations", "validated_sentences", "unvalidated_sentences")
"""Common Voice's tables of clips that were rejected or never checked, and its tables that have no transcripts."""
log = logging.getLogger(__name__)


def read_corpus(source: Path, skipped: Path) -> list[Entry]:
    """Return the utterances of a folder, a table or a manifest. Nothing under the folder ``skipped`` is read."""
    if not source.exists():
        raise InputError(f"there is no {source}. Name a folder of audio and transcripts, or a table of them.")
    if is_audio(source) and source.is_file():
        return _or_refuse(source, read_beside(source.parent, [source, *_companions(source)]))
    if not source.is_dir():
        siblings = sorted(source.parent.glob("*recordings*.json*")) if "supervisions" in source.name else []
        return _or_refuse(source, _read_tables([source, *siblings], source.parent, AudioFinder(source.parent), False))
    inside = (
        source / skipped.resolve().relative_to(source.resolve())
        if skipped.resolve().is_relative_to(source.resolve())
        else None
    )
    files = [path for path in list_files(source) if not (inside and path.is_relative_to(inside))]
    # A work folder that a recipe left within the corpus has data folders too.
    works = [path.parent.parent.parent.parent for path in files if path.match("data/imported/*/wav.scp")]
    files = [path for path in files if not any(map(path.is_relative_to, works))]
    if folders := [path.parent for path in files if path.name == "wav.scp" and (path.parent / "text").exists()]:
        return _or_refuse(source, _read_data_folders(folders, source))
    stems = {path.stem for path in files if is_audio(path)}
    tables = [path for path in files if _may_be_table(path, stems)]
    return _or_refuse(
        source, _read_tables(tables, source, AudioFinder(source, files), True) or read_beside(source, files)
    )


def _or_refuse(source: Path, entries: list[Entry]) -> list[Entry]:
    if not entries:
        raise InputError(
            f"{source} has no audio with transcripts in a layout that is known. Put a .txt, .srt or .TextGrid file "
            "beside each recording, or give a table whose columns are file_name and text."
        )
    return entries


def _companions(audio: Path) -> list[Path]:
    return [path for path in audio.parent.iterdir() if path.name.startswith(f"{audio.stem}.") and not is_audio(path)]


def _may_be_table(path: Path, audio_stems: set[str]) -> bool:
    plain = Path(path.name.removesuffix(".gz"))
    is_transcript = plain.stem in audio_stems or Path(plain.stem).stem in audio_stems or plain.stem.endswith(".trans")
    is_transcript = is_transcript and (plain.suffix.lower() in (".txt", ".json") or plain.stem.endswith(".trans"))
    return plain.suffix.lower() in _TABLE_SUFFIXES and not is_transcript and plain.stem not in _NOT_TO_USE


def _read_data_folders(folders: list[Path], root: Path) -> list[Entry]:
    """Of several folders for one part, such as train and train_sp, the one with the shortest name counts."""
    by_part: dict[str | None, Path] = {}
    for folder in sorted(folders, key=lambda folder: len(str(folder))):
        by_part.setdefault(part_named(folder.relative_to(root).parts), folder)
    if len(by_part) > 1:
        by_part.pop(None, None)
    log.log(NOTICE, "reading the data folders %s", ", ".join(map(str, by_part.values())))
    return [replace(entry, part=part) for part, folder in by_part.items() for entry in read_data_folder(folder, root)]


def _read_tables(paths: list[Path], root: Path, finder: AudioFinder, takes_parts: bool) -> list[Entry]:
    """Where some tables are named for their parts, another such as validated.tsv repeats them, and is left out."""
    parts = {path: part_named(path.relative_to(root).parts) if takes_parts else None for path in paths}
    recordings: lhotse.Recordings = {}
    entries: list[Entry] = []
    used = []
    for has_part in (True, False):
        manifests = {path: _read_json(path) for path in paths if bool(parts[path]) == has_part}
        kinds = {path: lhotse.kind_of(records[0][1]) for path, records in manifests.items() if records}
        for path in (path for path in kinds if kinds[path] == "recordings"):
            recordings |= {str(record.get("id")): (path, record) for _, record in manifests[path]}
        for path, records in manifests.items():
            # Cuts repeat the supervisions that they were made from.
            if kinds.get(path) == "recordings" or (
                kinds.get(path) == "cuts" and recordings and "supervisions" in kinds.values()
            ):
                continue
            found = list(_read_table(path, records, kinds.get(path), recordings, finder))
            entries += [replace(entry, part=entry.part or parts[path]) for entry in found]
            used += [path] if found else []
        if entries:
            log.log(NOTICE, "reading %s", ", ".join(map(str, used[:6])) + (" and others" if used[6:] else ""))
            break
    return entries


def _read_table(
    path: Path, records: list[Record], kind: str | None, recordings: lhotse.Recordings, finder: AudioFinder
) -> Iterator[Entry]:
    def is_named(cell: str) -> bool:
        found = finder.find(cell, path)
        return found is not None and is_audio(found)

    if kind == "cuts":
        return lhotse.read_cuts(records, path, finder)
    if kind == "supervisions":
        return lhotse.read_supervisions(records, recordings, finder)
    table = as_table(records, is_named) if records else None
    if not records and ".txt" in path.suffixes:
        with suppress(InputError):  # It may be any note that lies in the corpus.
            table = read_sheet(path, is_named)
    elif not records:
        table = read_sheet(path, is_named)
    return entries_of(table, path, finder) if table else iter(())


def _read_json(path: Path) -> list[Record]:
    """Return the objects of a file of JSON, and none for any other file."""
    if path.name.removesuffix(".gz").endswith(".txt"):
        return []
    with closing(read_lines(path)) as lines:  # type: ignore[type-var]
        if not is_json(next(lines, ("", ""))[1]):
            return []
    return [(place, record) for place, record in read_documents(read_lines(path)) if isinstance(record, dict)]
