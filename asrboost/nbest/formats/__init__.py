"""N-best lists as other recognisers write them, with one reader for each format. The contents tell which it is."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_raw_lines
from asrboost.nbest.formats import espnet, nemo, srilm, wenet
from asrboost.nbest.formats.hypotheses import RawList, joined
from asrboost.nbest.formats.json_documents import EXAMPLE, Lines, is_json
from asrboost.nbest.formats.json_records import read_records
from asrboost.nbest.formats.ranked_text import read_ranked_text

_SUFFIXES = re.compile(r"(\.(wav|flac|mp3|opus))?(\.(jsonl?|txt|nbest|score))?(\.gz)?$")


def read_foreign(source: str, num_utterances: int | None = None) -> Iterator[RawList]:
    """Yield the lists of a file or a folder. One format needs to be told how many there are."""
    folder = Path(source)
    if not folder.is_dir():
        return _read_file(source, num_utterances)
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    if [path.name for path in paths] == ["text"]:
        return read_ranked_text(folder / "text")
    is_of_files = paths and all(path.is_file() for path in paths) and not (folder / "text").exists()
    return _read_files(paths) if is_of_files else espnet.read_espnet(folder)


def _read_files(paths: list[Path]) -> Iterator[RawList]:
    """A file with one list, which does not name its utterance, is named for it."""
    for path in paths:
        lists = list(_read_file(str(path), None))
        if lists and all(raw.utterance is None for raw in lists):
            yield joined(lists, _SUFFIXES.sub("", path.name))
        else:
            yield from lists


def _read_file(name: str, num_utterances: int | None) -> Iterator[RawList]:
    lines: Lines = ((place, line) for place, line in read_raw_lines(name) if line.strip())
    head = list(islice(lines, 1))
    if not head:
        return iter(())
    lines = chain(head, lines)
    place, first = head[0]
    if is_json(first):
        return read_records(lines)
    if wenet.recognises(first):
        return wenet.read_wenet(lines)
    if srilm.recognises(first):
        return srilm.read_srilm(lines)
    if nemo.recognises_tsv(first):
        return nemo.read_tsv(lines, num_utterances)
    raise InputError(
        f"{place}: not JSON, nor any other format of lists that is known. Write one utterance a line, as in {EXAMPLE}."
    )
