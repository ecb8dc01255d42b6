"""Deepgram's response for a recording, and the messages of its live stream."""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, failed, unscored
from asrboost.nbest.formats.json_documents import SEVERAL_CHANNELS, list_field, seconds_field, text_field


def recognises(record: dict[str, Any]) -> bool:
    """A request with a callback is answered with its id alone. That is a UUID, where Google's is a number."""
    results = record.get("results")
    is_receipt = record.keys() == {"request_id"} and "-" in str(record["request_id"])
    is_response = isinstance(results, dict) and isinstance(results.get("channels"), list)
    return is_response or is_live_result(record) or is_receipt or "err_code" in record


def is_live_result(record: dict[str, Any]) -> bool:
    """Tell whether a record is a result from a live stream, be it final or interim."""
    return "is_final" in record and isinstance(record.get("channel"), dict)


def is_live_event(record: dict[str, Any]) -> bool:
    """Tell whether a record is one of a live stream's messages that have no words."""
    return record.get("type") in ("Metadata", "SpeechStarted", "UtteranceEnd")


def read_response(place: str, record: dict[str, Any]) -> RawList:
    """Read a response, whose order ranks its alternatives. An "id" that the user added names the utterance."""
    key = str(record["id"]) if "id" in record else None
    if is_live_result(record):
        if record.get("channel_index", [0, 1]) != [0, 1]:
            raise InputError(SEVERAL_CHANNELS)
        return RawList(place, key, unscored([_texts(record["channel"])]), position=seconds_field(record, "start"))
    if "results" not in record:
        return failed(place, key, f"Deepgram gave no result ({record.get('err_code', 'only the id of its request')})")
    channels = list_field(record["results"], "channels")
    if len(channels) > 1:
        raise InputError(SEVERAL_CHANNELS)
    return RawList(place, key, unscored([_texts(channel) for channel in channels]))


def _texts(channel: Any) -> list[str]:
    return [text_field(item, "transcript") for item in list_field(channel, "alternatives")]
