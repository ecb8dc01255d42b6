"""Turn any audio or video file into one channel at a given rate, as FLAC or as a stream, with FFmpeg's libraries."""

import gc
import itertools
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import av
import numpy as np
import soundfile

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError

_CONTAINERS = "wav,w64,flac,ogg,mp3,mov,aac,asf,amr,aiff,au,caf,nistsphere,matroska,avi,mpeg,mpegts,flv,wv"
"""A playlist could name other files or addresses, so only these formats are opened."""
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
"""PyAV 19 reads tags that are not UTF-8 unasked, and no longer has the option."""
_CANCELLED = 0.1
"""Channels whose mean has less than this fraction of the loudest one's energy cancel each other."""
_BLOCK = 1 << 16
_FILES_PER_COLLECTION = 64
"""PyAV's resamplers are in reference cycles, and Python's collector does not see how large they are."""
_conversions = itertools.count(1)
log = logging.getLogger(__name__)


def rate_of(path: Path) -> int:
    """Return the sample rate of a file's first audio stream."""
    with _opened(path, str(path)) as (_, stream):
        return int(stream.codec_context.sample_rate)


def convert(path: Path, target: Path, rate: int, channel: int | None) -> None:
    """Write one ``channel`` of a file, or the mean of them all. Memory does not grow with its length."""
    energies = _write(path, target, rate, channel)
    if channel is None and energies[-1] < _CANCELLED * energies[:-1].max():
        _write(path, target, rate, int(energies[:-1].argmax()))
    _collect_now_and_then()


def _write(path: Path, target: Path, rate: int, channel: int | None) -> Floats:
    """Return the energy of each channel, and then that of what was written."""
    energies = None
    try:
        with soundfile.SoundFile(target, "w", rate, 1, "PCM_16", format="FLAC") as sink:
            for block in _blocks(path, rate):
                if channel is not None and channel >= len(block):
                    raise InputError(f"{path} has no channel {channel}. Channels count from 0.")
                samples = block.mean(axis=0) if channel is None else block[channel]
                sink.write(np.nan_to_num(samples).clip(-1, 32767 / 32768))
                squares = np.square(np.vstack([block, samples]), dtype=float).sum(axis=1)
                energies = squares if energies is None else energies + squares
    except soundfile.SoundFileError:
        raise OSError(0, "it cannot be written", str(target.parent)) from None
    if energies is None:
        raise InputError(f"{path} holds no audio. Copy it again.")
    return energies


def _blocks(path: Path, rate: int) -> Iterator[Floats]:
    with _opened(path, str(path)) as (container, stream):
        yield from _resampled(container, stream, container.decode(stream), rate)


class AudioStream:
    """A file's sound in blocks of one channel, as float32 within ±1. A damaged packet is left out, with a warning."""

    def __init__(
        self, source: Path | BinaryIO, rate: int, progress: Callable[[float, float | None], None] | None
    ) -> None:
        """``progress`` is told the seconds that have been taken, and those of the whole, if the file says."""
        self.name = str(source if isinstance(source, Path) else getattr(source, "name", "the audio"))
        self._source = source
        self._rate = rate
        self._progress = progress

    def __iter__(self) -> Iterator[Floats]:
        samples = 0
        with _seekable_if_needed(self._source) as source, _opened(source, self.name) as (container, stream):
            total = container.duration / av.time_base if container.duration else None
            for block in _resampled(container, stream, self._frames(container, stream), self._rate):
                yield _mixed(np.nan_to_num(block).clip(-1, 1))
                samples += block.shape[1]
                if self._progress:
                    self._progress(samples / self._rate, total)
        if not samples:
            raise InputError(f"{self.name} holds no audio. Copy it again.")
        _collect_now_and_then()

    def _frames(self, container: Any, stream: Any) -> Iterator[Any]:
        """Silence takes a damaged packet's place, so that later times stay right."""
        last = None
        failures = []
        seconds = 0.0
        for packet in container.demux(stream):
            try:
                frames = packet.decode()
            except av.InvalidDataError as error:
                failures.append((seconds, error))
                frames = [_silence_like(last)] if last else []
            for last in frames:
                seconds += last.samples / last.sample_rate
                yield last
        if failures and not last:
            raise failures[0][1]
        if failures:
            log.warning("%s is damaged at %.0f s, so %d packets are left out", self.name, failures[0][0], len(failures))


def _silence_like(frame: Any) -> Any:
    silence = av.AudioFrame.from_ndarray(np.zeros_like(frame.to_ndarray()), frame.format.name, frame.layout.name)
    silence.sample_rate = frame.sample_rate
    return silence


def _mixed(block: Floats) -> Floats:
    mean = block.mean(axis=0)
    energies = np.square(block).sum(axis=1)
    return block[energies.argmax()] if mean @ mean < _CANCELLED * energies.max() else mean


def _collect_now_and_then() -> None:
    if next(_conversions) % _FILES_PER_COLLECTION == 0:
        gc.collect()


@contextmanager
def _seekable_if_needed(source: Path | BinaryIO) -> Iterator[Path | BinaryIO]:
    """An MP4 file may have its index at its end, so one from a pipe is stored first."""
    if isinstance(source, Path) or source.seekable() or b"ftyp" not in getattr(source, "peek", bytes)(8)[:8]:
        yield source
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(source, copy)
        copy.seek(0)
        yield copy


def _resampled(container: Any, stream: Any, frames: Iterable[Any], rate: int) -> Iterator[Floats]:
    """Yield (channels, samples). The times of a video's subtitles count from its start, so a late stream is padded."""
    layout = stream.codec_context.layout
    channels = len(layout.channels)
    delay = float((stream.start_time or 0) * stream.time_base) - (container.start_time or 0) / av.time_base
    for _ in range(int(100 * delay) if delay < 3600 else 0):
        yield np.zeros((channels, rate // 100), np.float32)
    # Files that were joined may differ in their rate and their channels.
    for _, alike in itertools.groupby(frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)):
        resampler = av.AudioResampler("flt", layout, rate, frame_size=_BLOCK)
        for frame in alike:
            frame.pts = None
            yield from (part.to_ndarray().reshape(-1, channels).T for part in resampler.resample(frame))
        yield from (part.to_ndarray().reshape(-1, channels).T for part in resampler.resample(None))


@contextmanager
def _opened(source: Path | BinaryIO, name: str) -> Iterator[tuple[Any, Any]]:
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(
            f"file:{source}" if isinstance(source, Path) else source, "r", options=options, **_ANY_TAGS
        ) as container:
            if not container.streams.audio or not container.streams.audio[0].codec_context:
                raise InputError(f"{name} has no audio stream. Give the file that has the sound.")
            yield container, container.streams.audio[0]
    except InputError:
        raise
    except (av.FFmpegError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        if isinstance(error, OSError) and isinstance(source, Path) and not os.access(source, os.R_OK):
            raise InputError(f"cannot read {name}: {cause}. Check the path.") from None
        raise InputError(f"cannot decode {name}: {cause}. Copy it again, or convert it to WAV.") from None
