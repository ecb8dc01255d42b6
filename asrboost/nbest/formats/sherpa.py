"""The results of sherpa-onnx, offline and streaming."""

from typing import Any

from asrboost.nbest.formats.hypotheses import RawList, unscored
from asrboost.nbest.formats.json_documents import text_field


def recognises(record: dict[str, Any]) -> bool:
    """Tell whether a record is one of sherpa-onnx's results."""
    return record.keys() >= {"text", "tokens", "timestamps"}


def read_result(place: str, record: dict[str, Any]) -> RawList:
    """Read a result, which in a stream is one segment's. An "id" that the user added names the utterance."""
    key = str(record["id"]) if "id" in record else None
    position = record["segment"] if type(record.get("segment")) is int else None
    return RawList(place, key, unscored([[text_field(record, "text")]]), position=position)
