"""Vosk's results. It gives one at each pause, and partial ones in between."""

from typing import Any

from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import list_field, lower_keys, score_field, text_field

_SINGLE = {"text", "result", "spk", "spk_frames"}


def is_partial(record: Any) -> bool:
    return isinstance(record, dict) and "partial" in record and record.keys() <= {"id", "partial", "partial_result"}


def recognises(record: dict[str, Any]) -> bool:
    alternatives = lower_keys(record).get("alternatives")
    if isinstance(alternatives, list):
        return all(isinstance(item, dict) and "text" in item for item in alternatives)
    return "text" in record and record.keys() <= _SINGLE


def read_result(place: str, record: dict[str, Any]) -> RawList:
    """An alternative's confidence is minus the cost of its path. An "id" that the user added names the utterance."""
    record = lower_keys(record)
    key = str(record["id"]) if "id" in record else None
    if "alternatives" not in record:
        return RawList(place, key, [Hypothesis(text_field(record, "text"))])
    items = list_field(record, "alternatives")
    return RawList(
        place, key, [Hypothesis(text_field(item, "text"), score_field(item, "confidence")) for item in items]
    )
