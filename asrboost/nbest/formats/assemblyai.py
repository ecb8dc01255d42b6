"""AssemblyAI's transcripts. Their "id" is the service's own, and names no utterance."""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, failed, unscored
from asrboost.nbest.formats.json_documents import SEVERAL_CHANNELS, list_field, text_field

_STATES = ("queued", "processing", "completed", "error")


def recognises(record: dict[str, Any]) -> bool:
    """Tell whether a record is one of AssemblyAI's transcripts, in any state."""
    return record.get("status") in _STATES and bool(record.keys() & {"audio_url", "audio_duration", "acoustic_model"})


def read_transcript(place: str, record: dict[str, Any]) -> RawList:
    """Read the one hypothesis of a transcript that is completed."""
    if record["status"] != "completed":
        return failed(place, None, f"AssemblyAI's transcript has the status '{record['status']}'. Fetch it again")
    words = list_field(record, "words") if record.get("words") else []
    channels = {str(word.get("channel")) for word in words if isinstance(word, dict)}
    is_by_channel = record.get("multichannel") or record.get("dual_channel")
    if len(channels) > 1 or (is_by_channel and record.get("audio_channels") != 1):
        raise InputError(SEVERAL_CHANNELS)
    return RawList(place, None, unscored([[text_field(record, "text")]]))
