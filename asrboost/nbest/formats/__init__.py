"""N-best lists as other recognisers write them, with one reader for each format. The contents tell which it is."""

import logging
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path

from asrboost.base.textfile import read_lines, read_raw_lines
from asrboost.nbest.formats import espnet, icefall, nemo, srilm, wenet
from asrboost.nbest.formats.hypotheses import RawList, joined
from asrboost.nbest.formats.json_documents import Lines, is_json
from asrboost.nbest.formats.json_records import read_records
from asrboost.nbest.formats.keyed_text import read_folder_text, read_plain_text

_AUDIO = "wav|flac|mp3|opus|m4a|ogg|mp4|webm"
_SUFFIXES = re.compile(rf"(\.({_AUDIO}))?(\.(jsonl?|txt|nbest|score))?(\.gz)?$")
_COMPANIONS = re.compile(rf"(\.({_AUDIO}))?(\.(srt|vtt|tsv|csv|lrc|txt))?$")
log = logging.getLogger(__name__)


def read_foreign(source: str, utterances: Collection[str] = ()) -> Iterator[RawList]:
    """Yield the lists of a file or a folder. Some formats need ``utterances``, the ids of the references."""
    folder = Path(source)
    if not folder.is_dir():
        return _read_file(source, utterances, len(utterances))
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    if [path.name for path in paths] == ["text"]:
        return read_folder_text(read_lines(folder / "text"), utterances)
    is_of_files = paths and all(path.is_file() for path in paths) and not (folder / "text").exists()
    return _read_files(paths, utterances) if is_of_files else espnet.read_espnet(folder)


def _read_files(paths: list[Path], utterances: Collection[str]) -> Iterator[RawList]:
    """A file with one list, which does not name its utterance, is named for it."""
    with_json = {_SUFFIXES.sub("", path.name) for path in paths if path.suffix == ".json"}
    for path in paths:
        # Whisper writes subtitles and plain text beside its JSON, and whisper.cpp writes beside the audio.
        if path.suffix != ".json" and _COMPANIONS.sub("", path.name) in with_json:
            continue
        lists = list(_read_file(path, utterances, None))
        if not lists:
            log.warning("%s holds no result, so it is left out", path)
        elif all(raw.utterance is None for raw in lists):
            yield joined(lists, _SUFFIXES.sub("", path.name))
        else:
            yield from lists


def _read_file(name: str | Path, utterances: Collection[str], count: int | None) -> Iterator[RawList]:
    """``count`` is how many utterances the file covers, where that is known."""
    lines: Lines = ((place, line) for place, line in read_raw_lines(name) if line.strip())
    head = list(islice(lines, 1))
    if not head:
        return iter(())
    lines = chain(head, lines)
    _, first = head[0]
    if is_json(first):
        return read_records(lines)
    if icefall.recognises(first):
        return icefall.read_recogs(lines)
    if wenet.recognises(first):
        return wenet.read_wenet(lines)
    if first.split()[0] in utterances:
        return read_plain_text(lines, utterances)
    if srilm.recognises(first):
        return srilm.read_srilm(lines)
    if nemo.recognises_tsv(first):
        return nemo.read_tsv(lines, count)
    return read_plain_text(lines, utterances)
