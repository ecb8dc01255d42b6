"""Tell whose JSON a record is, by its fields."""

from collections.abc import Iterator
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.nbest.formats import benchmarks, google, json_lines, nemo, services, vosk
from asrboost.nbest.formats.hypotheses import RawList
from asrboost.nbest.formats.json_documents import Lines, read_documents


def read_records(lines: Lines) -> Iterator[RawList]:
    unfinished = None
    for place, record in read_documents(lines):
        if vosk.is_partial(record):
            unfinished = place if record["partial"] else None
            continue
        unfinished = None
        with located(place):
            lists = read_record(place, record)
        yield from lists
    if unfinished:
        raise InputError(f"{unfinished}: Vosk's results end in a partial one. Write its FinalResult() as well.")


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
    if vosk.recognises(record):
        return [vosk.read_result(place, record)]
    if google.recognises(record):
        return google.read_response(place, record)
    if names & {"results", "nbest", "recognizedphrases", "recognitionstatus"}:
        return [services.read_response(place, record)]
    if all(isinstance(value, dict) and "hyp_1" in value for value in record.values()):
        return benchmarks.read_mlm_scoring(place, record)
    return [json_lines.read_record(place, record)]
