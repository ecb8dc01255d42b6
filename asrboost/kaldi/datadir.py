"""A Kaldi data folder: transcripts, speakers, features and audio."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines, read_text, split_fields
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.tables import read_scp_entry

FINAL_MARK = "features_are_final"
"""A folder with this file has features that take no CMVN, deltas or transforms."""


class BadSegmentError(InputError):
    """A line of ``segments`` that cannot be used. It costs that utterance alone, as in Kaldi."""


def read_speakers(name: str | Path) -> dict[str, str]:
    """Return each utterance's speaker from a utt2spk file."""
    speakers = {}
    for place, key, speaker in read_keyed_lines(name):
        if len(split_fields(speaker)) != 1:
            raise InputError(f"{place}: expected an utterance and its speaker. Is this a utt2spk file?")
        speakers[key] = speaker
    return speakers


def in_part(utterances: Iterable[str], part: tuple[int, int] | None) -> Callable[[str], bool]:
    """Tell whether a key falls in the J-th of N even runs of the sorted utterances. Any key falls in one."""
    ordered = sorted(utterances)
    job, jobs = part or (1, 1)
    return lambda key: min(bisect_left(ordered, key) * jobs // max(len(ordered), 1), jobs - 1) == job - 1


def split_speakers(speakers: Mapping[str, str], jobs: int) -> list[list[str]]:
    """Return each job's speakers, as Kaldi's split_data.sh deals them out. ``speakers`` has each utterance's."""
    sizes = Counter(speakers[key] for key in sorted(speakers))
    parts: list[list[str]] = [[] for _ in range(jobs)]
    for index, speaker in enumerate(sizes):
        parts[index * jobs // len(sizes)].append(speaker)
    counts = [sum(sizes[speaker] for speaker in part) for part in parts]
    has_moved = True
    while has_moved:  # A speaker at the edge of a part goes to the next part, if that evens out their utterances.
        has_moved = False
        for job, step in product(range(jobs), (1, -1)):
            if not parts[job] or not 0 <= job + step < jobs:
                continue
            edge = -1 if step == 1 else 0
            size = sizes[parts[job][edge]]
            lead = counts[job] - counts[job + step]
            if abs(lead - 2 * size) < abs(lead):
                parts[job + step].insert(0 if step == 1 else len(parts[job + step]), parts[job].pop(edge))
                counts[job] -= size
                counts[job + step] += size
                has_moved = True
    return parts


@dataclass(frozen=True)
class Segment:
    """A line of ``segments``: the part of a recording that an utterance is."""

    place: str
    recording: str
    start: float
    end: float | None
    channel: int


@dataclass(frozen=True)
class Recording:
    """Where an utterance's audio is."""

    place: str
    """The line of wav.scp, for messages."""
    target: str
    start: float = 0.0
    end: float | None = None
    channel: int = 0


class DataDir:
    """Each file is read when it is first needed, so a folder needs only those that a stage uses."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Name a Kaldi data folder, such as data/dev.")
        self.folder = folder
        self.is_final = (folder / FINAL_MARK).exists()

    def file(self, name: str, remedy: str = "Is it a Kaldi data folder?") -> Path:
        if not (self.folder / name).exists():
            remedy = "Name the data folder that has it with --data-from." if self.is_final else remedy
            raise InputError(f"{self.folder} has no {name}. {remedy}")
        return self.folder / name

    @cached_property
    def speakers(self) -> dict[str, str]:
        return read_speakers(self.file("utt2spk"))

    def speaker(self, utterance: str) -> str:
        if utterance not in self.speakers:
            raise InputError(f"{self.folder / 'utt2spk'} lacks {utterance}. Add it with its speaker.")
        return self.speakers[utterance]

    def in_part(self, part: tuple[int, int] | None, by_speaker: bool) -> Callable[[str], bool]:
        """Tell whether an utterance is in a job's part. That holds whole speakers, if asked and if there are enough."""
        speakers = self.speakers if part and by_speaker and (self.folder / "utt2spk").exists() else {}
        if not part or len(set(speakers.values())) < part[1]:
            return in_part(self.feature_index, part)
        own = set(split_speakers(speakers, part[1])[part[0] - 1])
        return lambda key: speakers[key] in own if key in speakers else part[0] == 1

    @cached_property
    def feature_index(self) -> dict[str, tuple[str, str]]:
        """The place and the target of each line of feats.scp."""
        return self._index("feats.scp", "Compute the features first.")

    @cached_property
    def _cmvn_index(self) -> dict[str, tuple[str, str]]:
        return self._index("cmvn.scp", "Compute the CMVN statistics first.")

    def features(self, utterance: str) -> Floats:
        return _read_finite(utterance, *self.feature_index[utterance])

    @cached_property
    def dimension(self) -> int:
        """Of the first utterance's features."""
        if not self.feature_index:
            raise InputError(f"{self.folder / 'feats.scp'} is empty. Compute the features first.")
        return self.features(min(self.feature_index)).shape[1]

    def cmvn_stats(self, utterance: str) -> Floats:
        speaker = self.speaker(utterance)
        for key in (speaker, utterance):
            if key in self._cmvn_index:
                return _read_finite(key, *self._cmvn_index[key])
        raise InputError(f"{self.folder / 'cmvn.scp'} lacks speaker {speaker}. Compute the statistics again.")

    @cached_property
    def audio_keys(self) -> list[str]:
        """The sorted utterances of ``segments``, sound or not, or else of wav.scp."""
        whole = self._audio_index
        return sorted(whole if self._segment_lines is None else self._segment_lines)

    @cached_property
    def _audio_index(self) -> dict[str, tuple[str, str]]:
        return self._index("wav.scp", "It must list the audio.")

    @cached_property
    def _segment_lines(self) -> dict[str, tuple[str, str]] | None:
        return self._index("segments", "") if (self.folder / "segments").exists() else None

    def segment(self, utterance: str) -> Segment | None:
        """Return None for an utterance that is a recording of its own."""
        if self._segment_lines is None:
            return None
        if utterance not in self._segment_lines:
            raise BadSegmentError(f"{self.folder / 'segments'} lacks {utterance}. Add it with its times.")
        place, rest = self._segment_lines[utterance]
        return _parse_segment(place, split_fields(rest))

    def recording(self, utterance: str) -> Recording:
        """Return where the audio is, from wav.scp and, where there is one, ``segments``."""
        whole = self._audio_index
        part = self.segment(utterance)
        if part is None:
            if utterance not in whole:
                raise InputError(f"{self.folder} names no audio for {utterance}. Add it to wav.scp, or to segments.")
            return Recording(*whole[utterance])
        if part.recording not in whole:
            raise BadSegmentError(
                f"{part.place}: wav.scp has no recording {part.recording}. Add it, or remove this line."
            )
        return Recording(*whole[part.recording], part.start, part.end, part.channel)

    def file_and_channel(self, recording: str) -> tuple[str, str] | None:
        """Return what NIST's files call a recording, or None if the folder has no reco2file_and_channel."""
        if self._channel_lines is None:
            return None
        if recording not in self._channel_lines:
            raise InputError(f"{self.folder / 'reco2file_and_channel'} lacks {recording}. Add its file and channel.")
        place, rest = self._channel_lines[recording]
        fields = split_fields(rest)
        if len(fields) != 2:
            raise InputError(f"{place}: expected 'recording file channel', such as 'sw02001-A sw02001 A'. Fix it.")
        return fields[0], fields[1]

    @cached_property
    def _channel_lines(self) -> dict[str, tuple[str, str]] | None:
        name = "reco2file_and_channel"
        return self._index(name, "") if (self.folder / name).exists() else None

    @cached_property
    def frame_shift(self) -> float:
        """The nominal seconds between frames: Kaldi's default, unless the folder has the file ``frame_shift``."""
        path = self.folder / "frame_shift"
        try:
            shift = float(read_text(path)) if path.exists() else 0.01
        except ValueError:
            shift = math.nan
        if not 0.001 <= shift <= 1:
            raise InputError(f"{path} must hold the seconds between frames, such as 0.01. Fix it.")
        return shift

    def _index(self, name: str, remedy: str) -> dict[str, tuple[str, str]]:
        return {key: (place, target) for place, key, target in read_keyed_lines(self.file(name, remedy))}


def _read_finite(key: str, place: str, target: str) -> Floats:
    matrix = read_scp_entry(place, key, target, MATRIX)
    if not np.isfinite(matrix).all():
        raise InputError(f"{place}: {key} holds NaN or infinity. Compute it again, or remove it.")
    return matrix


def _parse_segment(place: str, fields: list[str]) -> Segment:
    try:
        name = fields[0]
        start = float(fields[1])
        end = float(fields[2])
        channel = int(fields[3]) if len(fields) == 4 else 0
        if len(fields) > 4 or channel < 0 or not 0 <= start < math.inf or not (start < end < math.inf or end == -1):
            raise ValueError
    except (IndexError, ValueError):
        raise BadSegmentError(
            f"{place}: expected 'utterance recording start end [channel]', in seconds, with the end after "
            "the start or -1. Fix the line."
        ) from None
    return Segment(place, name, start, None if end == -1 else end, channel)
