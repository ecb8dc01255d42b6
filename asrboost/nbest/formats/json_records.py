"""Tell whose JSON a record is, by the fields that only one format has."""

from collections.abc import Iterator
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.nbest.formats import (
    amazon,
    assemblyai,
    azure,
    benchmarks,
    deepgram,
    google,
    json_lines,
    nemo,
    sherpa,
    vosk,
    whisper,
)
from asrboost.nbest.formats.hypotheses import RawList
from asrboost.nbest.formats.json_documents import EXAMPLE, Lines, read_documents
from asrboost.nbest.formats.streams import final_results, whole_recordings

_READERS = (
    (vosk.recognises, vosk.read_result),
    (whisper.recognises, whisper.read_result),
    (sherpa.recognises, sherpa.read_result),
    (assemblyai.recognises, assemblyai.read_transcript),
    (deepgram.recognises, deepgram.read_response),
    (amazon.recognises, amazon.read_response),
    (azure.recognises, azure.read_response),
)


def read_records(lines: Lines) -> Iterator[RawList]:
    """Yield the lists of a file of JSON."""
    return whole_recordings(_read_pieces(lines))


def read_record(place: str, record: Any) -> list[RawList]:
    """Return the lists of one record. Most have one."""
    names = {name.lower() for name in record} if isinstance(record, dict) else set()
    if {"utt_id", "hyps"} <= names:
        return [benchmarks.read_hypr(place, record)]
    if "hyps" in names or not names:
        return [json_lines.read_record(place, record)]
    if "audio_filepath" in names:
        return [nemo.read_manifest_line(place, record)]
    if names & {"input", "input1"}:
        return [benchmarks.read_hyporadise(place, record)]
    for recognises, read in _READERS:
        if recognises(record):
            return [read(place, record)]
    if google.recognises(record):
        return google.read_response(place, record)
    if all(isinstance(value, dict) and "hyp_1" in value for value in record.values()):
        return benchmarks.read_mlm_scoring(place, record)
    shown = ", ".join(ascii(name[:30]) for name in list(record)[:5])
    raise InputError(
        f'"hyps" is missing, and no other known format has such a record, with the fields {shown}. '
        f"Write each line as in {EXAMPLE}."
    )


def _read_pieces(lines: Lines) -> Iterator[RawList]:
    for place, record in final_results(read_documents(lines)):
        with located(place):
            lists = read_record(place, record)
        yield from lists
