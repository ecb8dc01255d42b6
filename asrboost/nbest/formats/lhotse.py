"""The references in Lhotse's manifests of supervisions and of cuts."""

from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.json_documents import field, list_field, seconds_field, text_field


def recognises(record: dict[str, Any]) -> bool:
    return bool(record.keys() & {"supervisions", "tracks"}) or ("recording_id" in record and "text" not in record)


def read_reference(record: dict[str, Any]) -> tuple[str, str, Any]:
    """Return the utterance, the text and the speaker. A cut with one supervision takes that one's id."""
    is_cut = bool(record.keys() & {"supervisions", "tracks"})
    timed = _timed_supervisions(record, 0.0) if is_cut else [(0.0, record)]
    parts = [part for _, part in sorted(timed, key=lambda pair: pair[0])]
    key = text_field(parts[0] if len(parts) == 1 else record, "id")
    if not all(isinstance(part, dict) and "text" in part for part in parts):
        raise InputError(f'{key} has a supervision with no "text". Transcribe it, or take it out of the manifest.')
    text = " ".join(text_field(part, "text") for part in parts)
    return key, text, parts[0].get("speaker") if parts else None


def _timed_supervisions(cut: dict[str, Any], offset: float) -> list[tuple[float, Any]]:
    """A MixedCut has its supervisions in the cuts of its tracks. Padding has none, and a muted track is not heard."""
    if "tracks" not in cut:
        parts = list_field(cut, "supervisions") if "supervisions" in cut else []
        return [(offset + _seconds(part, "start"), part) for part in parts]
    timed = []
    for track in list_field(cut, "tracks"):
        inner = field(track, "cut", dict, "an object")
        if not track.get("mute"):
            timed += _timed_supervisions(inner, offset + _seconds(track, "offset"))
    return timed


def _seconds(record: Any, name: str) -> float:
    return seconds_field(record, name) if isinstance(record, dict) and name in record else 0.0
