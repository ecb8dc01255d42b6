"""The responses of Azure's and Amazon's services.

A response covers one recording, in consecutive pieces. The services' confidences are no log probabilities, and often
only the first alternative has one. So the order ranks them.
"""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, unscored
from asrboost.nbest.formats.json_documents import list_field, lower_keys, text_field


def read_response(place: str, record: dict[str, Any]) -> RawList:
    """An "id" that the user has added names the utterance."""
    record = lower_keys(record)
    key = str(record["id"]) if "id" in record and "recognitionstatus" not in record else None
    pieces = _amazon(lower_keys(record["results"])) if "results" in record else _azure(record)
    return RawList(place, key, unscored(pieces))


def _amazon(results: dict[str, Any]) -> list[list[str]]:
    if "segments" not in results:
        return [[text_field(item, "transcript")] for item in list_field(results, "transcripts")]
    return [_transcripts(segment) for segment in list_field(results, "segments")]


def _azure(record: dict[str, Any]) -> list[list[str]]:
    phrases = list_field(record, "recognizedphrases") if "recognizedphrases" in record else [record]
    if len({str(lower_keys(phrase).get("channel")) for phrase in phrases}) > 1:
        raise InputError("the response covers several channels. Have each recognised by itself.")
    pieces = []
    for phrase in map(lower_keys, phrases):
        if "nbest" in phrase:
            alternatives = map(lower_keys, list_field(phrase, "nbest"))
            pieces.append([text_field(item, "display" if item.get("display") else "lexical") for item in alternatives])
        elif "displaytext" in phrase:
            pieces.append([text_field(phrase, "displaytext")])
    return pieces


def _transcripts(piece: Any) -> list[str]:
    """An alternative with no words is an empty object."""
    return [text_field(item, "transcript") if item else "" for item in list_field(piece, "alternatives")]
