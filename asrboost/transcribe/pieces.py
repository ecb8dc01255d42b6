"""Cut a stream of audio into pieces of speech. Memory follows one piece."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.features.audio import resample
from asrboost.transcribe import voice

_PERIOD = voice.FRAME / voice.RATE
_BLOCK_SECONDS = 4
"""This is a whole number of frames, and of samples at any rate."""
_ONSET = 0.5
_OFFSET = 0.25
"""Speech begins above the first probability, and goes on until it is below the second."""
_LEAST_FRAMES = 3
_PAUSE_FRAMES = 22
_MARGIN_FRAMES = _PAUSE_FRAMES // 2
"""The silence that a piece keeps at each end."""
_SMOOTHING_FRAMES = 7


@dataclass(frozen=True)
class Piece:
    start: float
    """In seconds."""
    samples: Floats
    ends_at_pause: bool
    """Otherwise it was cut for its length."""


def speech_pieces(
    blocks: Iterable[Floats], rate: int, detector: voice.VoiceDetector, max_seconds: float
) -> Iterator[Piece]:
    """Yield the speech in consecutive blocks of samples, cut at each long pause, and wherever else it must be."""
    cutter = _Cutter(rate, detector, int(max_seconds / _PERIOD))
    for block in _in_whole_frames(blocks, _BLOCK_SECONDS * rate):
        cutter.add(block)
        yield from cutter.pieces(is_over=False)
    yield from cutter.pieces(is_over=True)


def _in_whole_frames(blocks: Iterable[Floats], size: int) -> Iterator[Floats]:
    held = np.zeros(0, np.float32)
    for block in blocks:
        held = np.concatenate([held, block])
        while len(held) >= size:
            yield held[:size]
            held = held[size:]
    if len(held):
        yield held


def _for_the_detector(samples: Floats, rate: int) -> Floats:
    return samples if rate == voice.RATE else resample(samples, rate, voice.RATE).astype(np.float32)


class _Cutter:
    def __init__(self, rate: int, detector: voice.VoiceDetector, max_frames: int) -> None:
        self._rate = rate
        self._detector = detector
        self._max_frames = max_frames
        self._dropped = 0
        """The frames before those that are held."""
        self._samples = np.zeros(0, np.float32)
        self._chances = np.zeros(0)
        self._loudness = np.zeros(0)

    def add(self, block: Floats) -> None:
        heard = _for_the_detector(block, self._rate)
        frames = np.pad(heard, (0, -len(heard) % voice.FRAME)).reshape(-1, voice.FRAME)
        self._samples = np.concatenate([self._samples, block])
        self._chances = np.append(self._chances, self._detector.probabilities(frames))
        self._loudness = np.append(self._loudness, np.log10(frames.var(axis=1) + 1e-10))

    def pieces(self, is_over: bool) -> Iterator[Piece]:
        while True:
            onsets = np.flatnonzero(self._chances > _ONSET)
            self._drop(max((onsets[0] if len(onsets) else len(self._chances)) - _MARGIN_FRAMES, 0))
            if not len(onsets) or not (cut := self._next_cut(is_over)):
                return
            end, is_pause = cut
            piece = Piece(self._dropped * _PERIOD, self._samples[: self._sample_at(end)], is_pause)
            chances = self._chances[:end]
            self._drop(end)
            is_long_enough = np.count_nonzero(chances > _ONSET) >= _LEAST_FRAMES
            if is_long_enough and self._detector.confirms(_for_the_detector(piece.samples, self._rate), chances):
                yield piece

    def _next_cut(self, is_over: bool) -> tuple[int, bool] | None:
        """Return the frame at which the held speech ends, and whether that is a pause, or None if it may go on."""
        is_quiet = self._chances < _OFFSET
        is_quiet[: np.argmax(self._chances > _ONSET)] = False
        pauses = _runs_of(np.append(is_quiet, np.ones(is_over * _PAUSE_FRAMES, bool)), _PAUSE_FRAMES)
        if len(pauses) and (end := min(pauses[0] + _MARGIN_FRAMES, len(is_quiet))) <= self._max_frames:
            return int(end), True
        if not is_over and len(is_quiet) < self._max_frames + _PAUSE_FRAMES:
            return None
        # The quietest place leaves at least a quarter of the limit before it, and of what is known after it.
        doubts = np.convolve(self._chances + self._loudness / 4, np.ones(_SMOOTHING_FRAMES), "same")
        first = self._max_frames // 4
        last = min(self._max_frames, (pauses[0] if len(pauses) else len(doubts) + first) - first)
        return first + int(doubts[first : max(last, first + 1)].argmin()), False

    def _sample_at(self, frame: int) -> int:
        """Rounding from the recording's start keeps the times from drifting."""
        per_frame = self._rate * _PERIOD
        return round((self._dropped + frame) * per_frame) - round(self._dropped * per_frame)

    def _drop(self, frames: int) -> None:
        self._samples = self._samples[self._sample_at(frames) :]
        self._chances = self._chances[frames:]
        self._loudness = self._loudness[frames:]
        self._dropped += int(frames)


def _runs_of(flags: Bools, length: int) -> Ints:
    """Return the places at which so many true flags begin."""
    sums = np.append([0], flags.cumsum())
    return np.flatnonzero(sums[length:] - sums[:-length] == length)
