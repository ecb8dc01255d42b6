"""The JSON of openai-whisper, faster-whisper, WhisperX, whisper.cpp and OpenAI's API. Each has one hypothesis."""

import re
from typing import Any

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, unscored
from asrboost.nbest.formats.json_documents import list_field, seconds_field, text_field

_API_FIELDS = {"type", "text", "usage", "logprobs", "task", "language", "duration", "words", "segments"}
_SEGMENT_FIELDS = {"start", "end", "text"}
_DECODER_FIELDS = {"id", "seek", "tokens", "temperature", "avg_logprob", "compression_ratio", "no_speech_prob", "words"}
_MARKS = re.compile(r"\[(BLANK_AUDIO|SPEAKER_TURN|_[A-Z]+_[0-9]*)\]")
"""whisper.cpp writes these among the words."""


def recognises(record: dict[str, Any]) -> bool:
    """Tell whether a record is a whole transcription, or one segment of faster-whisper's."""
    if isinstance(record.get("transcription"), list):
        return bool(record.keys() & {"systeminfo", "params"}) or all(
            isinstance(segment, dict) and "offsets" in segment for segment in record["transcription"]
        )
    if isinstance(record.get("segments"), list):
        has_text = "text" in record or "language" in record or bool(record["segments"])
        is_timed = all(isinstance(part, dict) and part.keys() >= _SEGMENT_FIELDS for part in record["segments"])
        return has_text and is_timed and "status" not in record
    return _is_segment(record) or ("text" in record and record.keys() <= _API_FIELDS)


def read_result(place: str, record: dict[str, Any]) -> RawList:
    """Read a transcription. An "id" that the user added names its utterance, but a segment's id is its number."""
    settings = record.get("params")
    if record.get("task") == "translate" or (isinstance(settings, dict) and settings.get("translate")):
        raise InputError("this is Whisper's translation, and not what was said. Run it with the task 'transcribe'.")
    if _is_segment(record):
        position = record["id"] if type(record.get("id")) is int else seconds_field(record, "start")
        return RawList(place, None, unscored([[text_field(record, "text")]]), position=position)
    if "text" in record:
        text = text_field(record, "text")
    else:
        text = _join(list_field(record, "transcription" if "transcription" in record else "segments"))
    key = str(record["id"]) if "id" in record else None
    return RawList(place, key, unscored([[_MARKS.sub("", text)]]))


def _is_segment(record: dict[str, Any]) -> bool:
    return _SEGMENT_FIELDS <= record.keys() <= _SEGMENT_FIELDS | _DECODER_FIELDS and type(record.get("id", 0)) is int


def _join(segments: list[Any]) -> str:
    """Whisper opens each word with a space, so a segment without one goes on within a word, unless all were trimmed."""
    texts = [text_field(segment, "text") for segment in segments]
    return ("" if any(text.startswith(" ") for text in texts) else " ").join(texts)
