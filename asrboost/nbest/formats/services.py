"""The responses of Vosk, and of Google's, Azure's and Amazon's services.

A response covers one recording, in consecutive pieces. The services' confidences are no log probabilities, and often
only the first alternative has one. So the order ranks them. Vosk's confidence is the score of its path.
"""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList, unscored
from asrboost.nbest.formats.json_documents import list_field, score_field, text_field


def read_response(place: str, record: dict[str, Any]) -> RawList:
    """An "id" that the user has added names the utterance."""
    record = _lower_keys(record)
    key = str(record["id"]) if "id" in record and "recognitionstatus" not in record else None
    if "alternatives" in record:
        return RawList(place, key, [_vosk(item) for item in list_field(record, "alternatives")])
    if "results" not in record:
        pieces = _azure(record)
    elif isinstance(record["results"], dict):
        pieces = _amazon(record["results"])
    else:
        pieces = _google(list_field(record, "results"))
    return RawList(place, key, unscored(pieces))


def _vosk(alternative: Any) -> Hypothesis:
    return Hypothesis(text_field(alternative, "text"), score_field(alternative, "confidence"))


def _google(results: list[Any]) -> list[list[str]]:
    _check_one_channel(results, "channeltag")
    return [_transcripts(result) for result in results if _lower_keys(result).get("alternatives")]


def _amazon(results: dict[str, Any]) -> list[list[str]]:
    if "segments" not in results:
        return [[text_field(item, "transcript")] for item in list_field(results, "transcripts")]
    return [_transcripts(segment) for segment in list_field(results, "segments")]


def _azure(record: dict[str, Any]) -> list[list[str]]:
    phrases = list_field(record, "recognizedphrases") if "recognizedphrases" in record else [record]
    _check_one_channel(phrases, "channel")
    pieces = []
    for phrase in map(_lower_keys, phrases):
        if "nbest" in phrase:
            alternatives = map(_lower_keys, list_field(phrase, "nbest"))
            pieces.append([text_field(item, "display" if item.get("display") else "lexical") for item in alternatives])
        elif "displaytext" in phrase:
            pieces.append([text_field(phrase, "displaytext")])
    return pieces


def _transcripts(piece: Any) -> list[str]:
    """An alternative with no words is an empty object."""
    return [text_field(item, "transcript") if item else "" for item in list_field(piece, "alternatives")]


def _check_one_channel(pieces: list[Any], name: str) -> None:
    if len({str(_lower_keys(piece).get(name)) for piece in pieces}) > 1:
        raise InputError("the response covers several channels. Have each recognised by itself.")


def _lower_keys(record: Any) -> dict[str, Any]:
    """The services spell one field in several ways."""
    if not isinstance(record, dict):
        raise InputError("a result is not an object. Give the service's response as it came.")
    return {name.lower().replace("_", ""): value for name, value in record.items()}
