"""NIST's CTM files: a line for each word or phone, with its time."""

from collections.abc import Iterable
from dataclasses import dataclass

from asrboost.kaldi.datadir import DataDir

Interval = tuple[float, float, str]
"""Start and end in seconds, and the label."""


@dataclass(frozen=True)
class Origin:
    """The file and channel that a CTM names for an utterance, and the second at which it starts there."""

    file: str
    channel: str = "1"
    offset: float = 0.0


def origin_of(data: DataDir, utterance: str) -> Origin:
    """Follow ``segments`` and ``reco2file_and_channel``, where the folder has them."""
    segment = data.segment(utterance)
    own = Origin(segment.recording, str(segment.channel + 1), segment.start) if segment else Origin(utterance)
    named = data.file_and_channel(own.file)
    return Origin(*named, own.offset) if named else own


def format_ctm(origin: Origin, intervals: list[Interval], duration: float | None = None) -> list[bytes]:
    """Return the lines. None ends after ``duration``, the seconds that the utterance lasts."""
    limit = float("inf") if duration is None else int(1000 * (origin.offset + duration) + 1e-6)
    lines = []
    for start, end, label in intervals:
        # Both ends are rounded, and not the length, so that neighbours never overlap.
        first = min(round(1000 * (origin.offset + start)), limit)
        last = min(round(1000 * (origin.offset + end)), limit)
        lines.append(
            f"{origin.file} {origin.channel} {first / 1000:.3f} {(last - first) / 1000:.3f} {label}\n".encode()
        )
    return lines


def sort_ctm(lines: Iterable[bytes]) -> bytes:
    """By recording, channel and time, as sclite needs."""
    return b"".join(sorted(lines, key=lambda line: (*line.split()[:2], float(line.split()[2]))))
