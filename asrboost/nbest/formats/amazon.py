"""Amazon Transcribe's output. Its confidences are no log probabilities, so the order ranks the alternatives."""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, failed, unscored
from asrboost.nbest.formats.json_documents import SEVERAL_CHANNELS, list_field, lower_keys, text_field


def recognises(record: dict[str, Any]) -> bool:
    """Tell whether a record is the output of one of Amazon's jobs."""
    fields = lower_keys(record)
    results = fields.get("results")
    has_texts = isinstance(results, dict) and bool(lower_keys(results).keys() & {"transcripts", "segments"})
    return has_texts or "jobname" in fields


def read_response(place: str, record: dict[str, Any]) -> RawList:
    """Join the pieces of a recording. An "id" that the user added names the utterance."""
    fields = lower_keys(record)
    key = str(fields["id"]) if "id" in fields else None
    if fields.get("status", "COMPLETED") != "COMPLETED":
        return failed(place, key, f"Amazon's job has the status {fields['status']!a}. Fetch it again")
    results = lower_keys(fields.get("results"))
    if results.get("channellabels") and len(list_field(lower_keys(results["channellabels"]), "channels")) > 1:
        raise InputError(SEVERAL_CHANNELS)
    if "segments" in results:
        pieces = [_transcripts(segment) for segment in list_field(results, "segments")]
    else:
        pieces = [[text_field(item, "transcript")] for item in list_field(results, "transcripts")]
    return RawList(place, key, unscored(pieces))


def _transcripts(piece: Any) -> list[str]:
    """An alternative with no words is an empty object."""
    return [text_field(item, "transcript") if item else "" for item in list_field(piece, "alternatives")]
