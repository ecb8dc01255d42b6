"""Write a recording's segments, as they come, in each of the formats that transcribe offers."""

import json
from collections.abc import Iterator
from dataclasses import replace

from asrboost.kaldi.ctm import Origin, format_ctm
from asrboost.text.cues import Cue, format_srt, format_vtt, make_cues
from asrboost.transcribe.segments import Segment

_MIN_CUE_SECONDS = 1.0


class Format:
    """Each method returns the text that is to be written next."""

    def __init__(self, name: str) -> None:
        """``name`` is the recording's."""
        self.name = name

    def begin(self) -> str:
        return ""

    def add(self, segment: Segment) -> str:
        return f"{segment.text}\n"

    def end(self, seconds: float) -> str:
        """``seconds`` is the length of the recording."""
        return ""


class NamedText(Format):
    """Text whose lines begin with their recording's name."""

    def add(self, segment: Segment) -> str:
        return f"{self.name}\t{segment.text}\n"


class Ctm(Format):
    """The words as they were recognised, so that sclite can score them."""

    def add(self, segment: Segment) -> str:
        intervals = [(word.start, word.end, f"{word.text} {word.confidence:.3f}") for word in segment.spoken]
        return b"".join(format_ctm(Origin("_".join(self.name.split())), intervals)).decode()


class Json(Format):
    """One line, with Whisper's keys, so that several recordings make JSON Lines."""

    _separator = ""

    def begin(self) -> str:
        return f'{{"name": {json.dumps(self.name, ensure_ascii=False)}, "segments": ['

    def add(self, segment: Segment) -> str:
        words = [
            {"word": word.text, "start": word.start, "end": word.end, "confidence": word.confidence}
            for word in segment.words
        ]
        record = {"start": segment.start, "end": segment.end, "text": segment.text, "words": words}
        text = self._separator + json.dumps(record, ensure_ascii=False)
        self._separator = ", "
        return text

    def end(self, seconds: float) -> str:
        return f'], "duration": {seconds:.3f}}}\n'


class Srt(Format):
    """A short cue stays on for a second, where the next leaves room. So the last cue is always held back."""

    _held: Cue | None = None
    _count = 0

    def add(self, segment: Segment) -> str:
        texts: list[str] = []
        for cue in make_cues((word.start, word.end, word.text) for word in segment.words):
            texts += self._release(cue.start)
            self._held = cue
        return "".join(texts)

    def end(self, seconds: float) -> str:
        return "".join(self._release(seconds))

    def _release(self, limit: float) -> Iterator[str]:
        if cue := self._held:
            self._count += 1
            yield self._format(replace(cue, end=min(max(cue.end, cue.start + _MIN_CUE_SECONDS), limit)))

    def _format(self, cue: Cue) -> str:
        return format_srt(self._count, cue)


class Vtt(Srt):
    def begin(self) -> str:
        return "WEBVTT\n\n"

    def _format(self, cue: Cue) -> str:
        return format_vtt(cue)


FORMATS: dict[str, type[Format]] = {"txt": Format, "srt": Srt, "vtt": Vtt, "json": Json, "ctm": Ctm}
