"""What a transcription is made of. Times are in seconds from the start of the audio."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    text: str
    start: float
    end: float
    confidence: float
    """The probability that it is right."""


@dataclass(frozen=True)
class Segment:
    """A stretch of speech between two pauses."""

    text: str
    start: float
    end: float
    words: list[Word]
    """As they are written in the text, with their capitals, marks and digits."""
    spoken: list[Word]
    """As they were recognised, in the form in which errors are counted."""
