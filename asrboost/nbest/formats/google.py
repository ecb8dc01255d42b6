"""Google's Speech-to-Text, v1 and v2: plain responses, long-running operations, and batches."""

from pathlib import PurePosixPath
from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, failed, unscored
from asrboost.nbest.formats.json_documents import SEVERAL_CHANNELS, list_field, lower_keys, text_field

_OPERATION = {"name", "metadata", "done", "response", "error"}
_BOOKKEEPING = {"@type", "metadata", "requestid", "totalbilledtime", "totalbilledduration", "speechadaptationinfo"}
_BATCH_ENTRY = {"uri", "error", "metadata", "transcript", "cloudstorageresult", "inlineresult"}
_RESULT = {"alternatives", "channeltag", "resultendtime", "resultendoffset", "languagecode", "isfinal", "stability"}


def recognises(record: dict[str, Any]) -> bool:
    """Google leaves out a field that is empty, so the response to silence has no "results"."""
    fields = lower_keys(record)
    results = fields.get("results")
    if isinstance(results, dict):
        return bool(results) and all(_has_only(entry, _BATCH_ENTRY) for entry in results.values())
    if isinstance(results, list):
        return all(map(_is_result, results))
    names = fields.keys() - {"id"}
    return bool(names) and (names <= _OPERATION or names <= _BOOKKEEPING)


def read_response(place: str, record: dict[str, Any]) -> list[RawList]:
    """Return a list for each recording. In a batch the audio names the utterance, and otherwise an added "id" does."""
    fields = lower_keys(record)
    key = str(fields["id"]) if "id" in fields else None
    if "results" not in fields and fields.keys() & (_OPERATION - {"metadata"}):
        fields = _outcome(fields)
    if isinstance(fields.get("results"), dict):
        return [_batch_list(place, address, entry) for address, entry in fields["results"].items()]
    return [RawList(place, key, unscored(_pieces(fields)))]


def _has_only(record: Any, names: set[str]) -> bool:
    return isinstance(record, dict) and lower_keys(record).keys() <= names


def _is_result(result: Any) -> bool:
    """Other services have "results" with "alternatives" too, but call the text otherwise."""
    alternatives = lower_keys(result).get("alternatives") if isinstance(result, dict) else None
    if not isinstance(alternatives, list) or not alternatives:
        return _has_only(result, _RESULT)
    return all(
        _has_only(item, {"confidence", "words"}) or (isinstance(item, dict) and "transcript" in lower_keys(item))
        for item in alternatives
    )


def _outcome(operation: dict[str, Any]) -> dict[str, Any]:
    if operation.get("error"):
        raise InputError("this is a service's report of an error, and holds no result. Send the request again.")
    if "response" not in operation:
        raise InputError('the operation has no "response" yet. Fetch it again once it is done.')
    return lower_keys(operation["response"])


def _batch_list(place: str, address: str, entry: Any) -> RawList:
    key = "_".join(PurePosixPath(address).stem.split())
    fields = lower_keys(entry)
    if fields.get("error"):
        return failed(place, key, "Google failed on this file of the batch. Send it again")
    if fields.get("cloudstorageresult") or fields.get("uri"):
        raise InputError(f"the result for {address} is in Cloud Storage. Download the results, and give their folder.")
    inline = lower_keys(fields.get("inlineresult", fields))
    return RawList(place, key, unscored(_pieces(lower_keys(inline.get("transcript", {})))))


def _pieces(response: dict[str, Any]) -> list[list[str]]:
    pieces = []
    channels = set()
    for result in map(lower_keys, list_field(response, "results") if "results" in response else []):
        # Only a stream's interim results have a stability, or say that they are not final.
        is_interim = result.get("stability") or result.get("isfinal", result.get("final")) is False
        if is_interim or not result.get("alternatives"):
            continue
        alternatives = map(lower_keys, list_field(result, "alternatives"))
        texts = [text_field(item, "transcript") if "transcript" in item else "" for item in alternatives]
        if any(texts):  # Diarisation appends a result that has the words' speakers, and no text.
            pieces.append(texts)
            channels.add(str(result.get("channeltag")))
    if len(channels) > 1:
        raise InputError(SEVERAL_CHANNELS)
    return pieces
