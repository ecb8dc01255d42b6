"""Azure's responses, short and batched. Its confidences are no log probabilities, so the order ranks the texts."""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, failed, unscored
from asrboost.nbest.formats.json_documents import SEVERAL_CHANNELS, list_field, lower_keys, text_field

_FAILURES = ("Error", "Failure", "Failed", "Canceled", "BadRequest", "TooManyRequests", "Forbidden")
"""The other statuses mean success, or that no speech was heard."""


def recognises(record: dict[str, Any]) -> bool:
    """Tell whether a record is one of Azure's responses."""
    fields = lower_keys(record)
    if isinstance(fields.get("nbest"), list) and "recognitionstatus" not in fields:
        return all(
            isinstance(item, dict) and lower_keys(item).keys() & {"display", "lexical"} for item in fields["nbest"]
        )
    return bool(fields.keys() & {"recognizedphrases", "recognitionstatus"})


def read_response(place: str, record: dict[str, Any]) -> RawList:
    """Join the phrases of a recording. An "id" names the utterance, unless it is the service's own."""
    fields = lower_keys(record)
    key = str(fields["id"]) if "id" in fields and "recognitionstatus" not in fields else None
    phrases = (
        list(map(lower_keys, list_field(fields, "recognizedphrases"))) if "recognizedphrases" in fields else [fields]
    )
    if len({str(phrase.get("channel")) for phrase in phrases}) > 1:
        raise InputError(SEVERAL_CHANNELS)
    pieces = []
    for phrase in phrases:
        if phrase.get("recognitionstatus") in _FAILURES:
            return failed(place, key, f"Azure's result has the status '{phrase['recognitionstatus']}'. Send it again")
        if "nbest" in phrase:
            alternatives = map(lower_keys, list_field(phrase, "nbest"))
            pieces.append([text_field(item, "display" if item.get("display") else "lexical") for item in alternatives])
        elif "displaytext" in phrase:
            pieces.append([text_field(phrase, "displaytext")])
    return RawList(place, key, unscored(pieces))
