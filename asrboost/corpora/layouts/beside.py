"""Audio files with their transcripts beside them, as Montreal Forced Aligner and LibriSpeech have them."""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from asrboost.base.textfile import read_keyed_lines, read_text
from asrboost.corpora.layouts.cues import read_subtitles, read_textgrid
from asrboost.corpora.layouts.entries import Entry, is_audio, part_named

_SUFFIXES = (".textgrid", ".srt", ".vtt", ".lab", ".txt")
"""Where a recording has several transcripts, the first of these counts."""
_FURTHER_SUFFIX = re.compile(r"\.([a-z]{2,3}([-_][A-Za-z]{2,4})?|normalized|mp[34]|m4a|flac|opus|webm)$")
"""A transcript may be named talk.en.vtt, talk.wav.txt or u1.normalized.txt."""
_STORES = ("audio", "audios", "wav", "wavs", "clips", "data", "recordings", "flac", "mp3", "video", "videos")
log = logging.getLogger(__name__)


def read_beside(root: Path, files: list[Path]) -> list[Entry]:
    """Return the utterances of the audio files under a folder. Each of several subfolders is a speaker."""
    recordings = {(path.parent, _stem(path)): path for path in reversed(files) if is_audio(path)}
    listed = {
        (path.parent, key): (place, text)
        for path in files
        if path.name.endswith(".trans.txt")
        for place, key, text in read_keyed_lines(path)
    }
    transcripts = _find_transcripts(files, recordings)
    folders = {_speaker_folder(path.relative_to(root)) for path in recordings.values()}
    entries = []
    untranscribed = []
    for key, audio in sorted(recordings.items()):
        if key in listed:
            found = [Entry(listed[key][0], audio, listed[key][1], speaker=key[1].partition("-")[0])]
        elif key in transcripts:
            found = list(_read_transcript(transcripts[key], audio))
        else:
            untranscribed.append(audio)
            continue
        relative = audio.relative_to(root)
        speaker = _speaker_folder(relative) if len(folders) > 1 else None
        part = part_named(relative.parent.parts)
        entries += [replace(entry, speaker=entry.speaker or speaker, part=part) for entry in found]
    if entries and untranscribed:
        log.warning("left out %d audio files that have no transcript, such as %s", len(untranscribed), untranscribed[0])
    entries += [Entry(place, None, text, name=key[1]) for key, (place, text) in listed.items() if key not in recordings]
    return entries


def _stem(path: Path) -> str:
    return unicodedata.normalize("NFC", path.stem)


def _find_transcripts(files: list[Path], recordings: dict[tuple[Path, str], Path]) -> dict[tuple[Path, str], Path]:
    """A transcript lies beside its audio, or else anywhere if only one recording has that name."""
    by_stem = defaultdict(list)
    for key in recordings:
        by_stem[key[1]].append(key)
    texts = [path for path in files if path.suffix.lower() in _SUFFIXES and not path.name.endswith(".trans.txt")]
    found: dict[tuple[Path, str], Path] = {}
    orphans = []
    for path in sorted(texts, key=lambda path: (_SUFFIXES.index(path.suffix.lower()), len(path.name))):
        stem = _stem(path) if _stem(path) in by_stem else _FURTHER_SUFFIX.sub("", _stem(path))
        keys = [(path.parent, stem)] if (path.parent, stem) in recordings else by_stem.get(stem, [])
        keys = keys if len(keys) == 1 else [key for key in keys if key[0].name == path.parent.name]
        if len(keys) == 1:
            found.setdefault(keys[0], path)
        elif not re.match("(?i)readme|licen[cs]e|speakers|chapters|books", path.name):
            orphans.append(path)
    if found and orphans:
        log.warning("left out %d transcripts that have no audio, such as %s", len(orphans), orphans[0])
    return found


def _read_transcript(path: Path, audio: Path) -> Iterator[Entry]:
    if path.suffix.lower() == ".textgrid":
        return read_textgrid(path, audio)
    if path.suffix.lower() in (".srt", ".vtt"):
        return read_subtitles(path, audio)
    return iter([Entry(str(path), audio, read_text(path))])


def _speaker_folder(relative: Path) -> str | None:
    names = [name for name in relative.parent.parts if name.lower() not in _STORES and not part_named([name])]
    if len(names) > 1 and names[-1].isdigit() and names[-2].isdigit():
        return names[-2]  # As in LibriTTS, which has a folder for each of a speaker's chapters.
    return names[-1] if names else None
