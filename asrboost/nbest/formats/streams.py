"""Streaming recognisers revise a result until it is final, and give a recording in pieces."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats import deepgram, sherpa, vosk
from asrboost.nbest.formats.hypotheses import RawList, joined

Record = tuple[str, Any]
"""A JSON value's place, and the value."""


def final_results(records: Iterable[Record]) -> Iterator[Record]:
    """Yield the records that are results and will not be revised. The last words must be in a final one."""
    unfinished = None
    for place, record in _without_sherpas_partials(records):
        if not isinstance(record, dict):
            yield place, record
        elif vosk.is_partial(record):
            remedy = "Vosk's results end in a partial one. Write its FinalResult() as well."
            unfinished = f"{place}: {remedy}" if record["partial"] else None
        elif record.get("type") == "transcript.text.delta" or _is_interim(record):
            unfinished = f"{place}: the results end in an interim one. Close the stream, and write its last result."
        elif not deepgram.is_live_event(record):
            unfinished = None
            yield place, record
    if unfinished:
        raise InputError(unfinished)


def whole_recordings(lists: Iterable[RawList]) -> Iterator[RawList]:
    """Join the pieces of each recording. A piece that does not come after the one before opens another recording."""
    pieces: list[RawList] = []
    for raw in lists:
        if pieces and not _follows(pieces[-1], raw):
            yield joined(pieces, pieces[0].utterance)
            pieces = []
        if raw.position is None:
            yield raw
        else:
            pieces.append(raw)
    if pieces:
        yield joined(pieces, pieces[0].utterance)


def _follows(earlier: RawList, later: RawList) -> bool:
    if earlier.position is None or later.position is None:
        return False
    return earlier.utterance == later.utterance and earlier.position < later.position


def _is_interim(record: dict[str, Any]) -> bool:
    return deepgram.is_live_result(record) and not record["is_final"]


def _without_sherpas_partials(records: Iterable[Record]) -> Iterator[Record]:
    """sherpa-onnx's servers mark a segment's last result as final. Its program prints one for a file, unmarked."""
    held: list[Record] = []
    has_finals = False
    for place, record in records:
        is_streamed = isinstance(record, dict) and sherpa.recognises(record) and "is_final" in record
        if is_streamed and not record["is_final"]:
            held.append((place, record))
            continue
        if is_streamed:
            has_finals = True
            held = [pair for pair in held if pair[1].get("id") != record.get("id")]
        yield place, record
    texts = [(record.get("id"), str(record["text"])) for _, record in held if record["text"]]
    pairs = pairwise(texts)
    grows = any(
        key == next_key and text != later and later.startswith(text) for (key, text), (next_key, later) in pairs
    )
    if texts and (has_finals or grows):
        raise InputError(f"{held[-1][0]}: sherpa-onnx's results end in a partial one. Write its final one as well.")
    if not has_finals:
        yield from held
