"""Transcribe a file with faster-whisper on one thread: 8 bits, a beam of 5, and word times."""

import sys

from faster_whisper import WhisperModel

_LEAN = {"temperature": 0.0, "without_timestamps": True, "condition_on_previous_text": False}
"""These turn off all that it may repeat or add, so that it takes its least time."""


def main(model: str, language: str, settings: str, audio: str) -> None:
    whisper = WhisperModel(model, device="cpu", compute_type="int8", cpu_threads=1)
    further = _LEAN if settings == "lean" else {}
    segments, _ = whisper.transcribe(audio, language=language or None, beam_size=5, word_timestamps=True, **further)
    for segment in segments:
        print(segment.text, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
