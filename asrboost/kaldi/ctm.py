"""NIST's CTM files: a line for each word or phone, with its time."""

from collections.abc import Iterable

from asrboost.kaldi.datadir import Segment

Interval = tuple[float, float, str]
"""Start and end in seconds, and the label."""


def format_ctm(key: str, segment: Segment | None, intervals: list[Interval]) -> bytes:
    """Times count from the start of the recording, if the utterance is a segment of one."""
    name, channel, offset = (segment.recording, segment.channel + 1, segment.start) if segment else (key, 1, 0.0)
    lines = (f"{name} {channel} {offset + start:.3f} {end - start:.3f} {label}\n" for start, end, label in intervals)
    return "".join(lines).encode()


def sort_ctm(lines: Iterable[bytes]) -> bytes:
    """By recording, channel and time, as sclite needs."""
    return b"".join(sorted(lines, key=lambda line: (*line.split()[:2], float(line.split()[2]))))
