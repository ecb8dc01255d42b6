"""Transcripts, in Kaldi's form ``ID WORDS`` or in sclite's trn form ``WORDS (ID)``."""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from asrboost.base import empties
from asrboost.base.errors import InputError
from asrboost.base.keys import SeenKeys
from asrboost.base.outputs import open_output
from asrboost.base.textfile import SPACE, read_lines, split_fields
from asrboost.kaldi.specifiers import text_input, text_output
from asrboost.kaldi.trn_ids import TrnId

Transcripts = dict[str, list[str]]
_TRN_ID = re.compile(rf"\(([^(){SPACE}]+)\)$")


def read_transcripts(name: str | Path) -> Transcripts:
    """A file is trn if its name says so, or if it has several lines that all end in different ``(ID)``."""
    lines = list(read_lines(text_input(name)))
    if not lines:
        empties.names.append(str(name))
    records = [(place, line) for place, line in lines if not line.startswith(";;")]  # sclite's comments
    if _is_trn(str(name), [line for _, line in records]):
        entries = [(place, _trn_fields(place, line)) for place, line in records]
    else:
        entries = [(place, _shared_fields(line)) for place, line in lines]
    seen = SeenKeys()
    for place, fields in entries:
        seen.add(fields[0], place)
    return {fields[0]: fields[1:] for _, fields in entries}


def read_sentences(name: str | Path) -> list[list[str]]:
    """Read plain text, with one sentence a line and no ids."""
    sentences = [_shared_fields(line) for _, line in read_lines(text_input(name))]
    if not sentences:
        empties.names.append(str(name))
    return sentences


def format_transcript(key: str, words: Sequence[str]) -> bytes:
    """Return one line of a Kaldi ``text`` file."""
    return (" ".join([key, *words]) + "\n").encode()


def _shared_fields(line: str) -> list[str]:
    """A word is held once, however often a large text has it."""
    return list(map(sys.intern, split_fields(line)))


def _is_trn(name: str, lines: list[str]) -> bool:
    matches = [_TRN_ID.search(line) for line in lines if line.endswith(")")]
    ids = [found[1] for found in matches if found]
    if name.removesuffix(".gz").lower().endswith(".trn"):
        return bool(ids)
    return len(set(ids)) == len(lines) > 1


def _trn_fields(place: str, line: str) -> list[str]:
    if not (found := _TRN_ID.search(line)):
        raise InputError(f"{place}: a line of a trn file ends in its utterance's id, as in 'A B (u1)'. Fix the line.")
    words = split_fields(line[: found.start()])
    if re.search(r"\{.*/.*\}", line):
        raise InputError(f"{place}: alternatives such as '{{ A / B }}' cannot be scored. Keep one of them.")
    return [TrnId(found[1]), *(word for word in words if word not in ("<s>", "</s>"))]  # as Sphinx writes them


def write_transcripts(name: str, texts: Transcripts) -> None:
    """Write them in the order of the keys."""
    with open_output(text_output(name)) as sink:
        sink.write(b"".join(format_transcript(key, texts[key]) for key in sorted(texts)))
