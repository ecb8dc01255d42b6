"""Turn any audio or video file into one channel of FLAC at a given rate, with FFmpeg's libraries."""

import gc
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import av
import numpy as np
import soundfile

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError

_CONTAINERS = "wav,w64,flac,ogg,mp3,mov,aac,asf,amr,aiff,au,caf,nistsphere,matroska,avi,mpeg,mpegts"
"""A playlist could name other files or addresses, so only these formats are opened."""
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.partition(".")[0]) < 19 else {}
"""PyAV 19 reads tags that are not UTF-8 unasked, and no longer has the option."""
_CANCELLED = 0.1
"""Channels whose mean has less than this fraction of the loudest one's energy cancel each other."""
_BLOCK = 1 << 16
_FILES_PER_COLLECTION = 64
"""PyAV's resamplers are in reference cycles, and Python's collector does not see how large they are."""
_conversions = itertools.count(1)


def rate_of(path: Path) -> int:
    """Return the sample rate of a file's first audio stream."""
    with _opened(path) as (_, stream):
        return int(stream.codec_context.sample_rate)


def convert(path: Path, target: Path, rate: int, channel: int | None) -> None:
    """Write one ``channel`` of a file, or the mean of them all. Memory does not grow with its length."""
    energies = _write(path, target, rate, channel)
    if channel is None and energies[-1] < _CANCELLED * energies[:-1].max():
        _write(path, target, rate, int(energies[:-1].argmax()))
    if next(_conversions) % _FILES_PER_COLLECTION == 0:
        gc.collect()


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
    """Yield (channels, samples). The times of a video's subtitles count from its start, so a late stream is padded."""
    with _opened(path) as (container, stream):
        layout = stream.codec_context.layout
        resampler = av.AudioResampler("flt", layout, rate, frame_size=_BLOCK)
        channels = len(layout.channels)
        delay = float((stream.start_time or 0) * stream.time_base) - (container.start_time or 0) / av.time_base
        for _ in range(int(100 * delay) if delay < 3600 else 0):
            yield np.zeros((channels, rate // 100), np.float32)
        for frame in container.decode(stream):
            frame.pts = None
            yield from (part.to_ndarray().reshape(-1, channels).T for part in resampler.resample(frame))
        yield from (part.to_ndarray().reshape(-1, channels).T for part in resampler.resample(None))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Any]]:
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
    try:
        with av.open(f"file:{path}", options=options, **_ANY_TAGS) as container:
            if not container.streams.audio or not container.streams.audio[0].codec_context:
                raise InputError(f"{path} has no audio stream. Give the file that has the sound.")
            yield container, container.streams.audio[0]
    except InputError:
        raise
    except (av.FFmpegError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot decode {path}: {cause}. Copy it again, or convert it to WAV.") from None
