"""Read the audio that a data folder names."""

import io
import logging
import math
import re
import statistics
import struct
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile

from asrboost.base.arrays import Floats
from asrboost.base.batches import evenly_spaced
from asrboost.base.errors import InputError, located
from asrboost.base.policy import policy
from asrboost.base.source import Source
from asrboost.kaldi.datadir import BadSegmentError, DataDir, Recording
from asrboost.kaldi.specifiers import open_rxfile

log = logging.getLogger(__name__)

# Recipes pipe through flac only because Kaldi cannot read the format. We can, with no program installed.
_FLAC_PIPE = re.compile(
    r"flac(?: +(?:-[cds]+|--(?:stdout|decode|silent|totally-silent)))+ +([\w./+,=@][\w./+,=@-]*) *\|"
)
_MAX_OVERSHOOT = 0.5
"""Seconds by which a segment may pass the end of its recording, as in Kaldi."""
_RATE_SAMPLE = 5
_MIN_SECONDS = 0.1
_ARCHIVE_MARK = b"AUDIO"
"""Opens an entry of the audio archives that ESPnet writes with kaldiio."""


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    """Audio that is read without seeking, which fails at the end of a FLAC whose header gives no length."""

    def seekable(self) -> bool:
        return False


def read_audio(key: str, recording: Recording) -> tuple[Floats, int]:
    """Return one channel's samples, as float32 on the scale of 16-bit integers, and their rate."""
    place = f"{recording.place}: {key}"
    with located(place):
        samples, rate = _decode(recording.target)
    channel = recording.channel
    if channel >= samples.shape[1]:
        raise BadSegmentError(
            f"{place}: the audio has no channel {channel}. Channels count from 0: fix the segments file."
        )
    seconds = len(samples) / rate
    if recording.start > seconds or (recording.end or 0) > seconds + _MAX_OVERSHOOT:
        raise BadSegmentError(
            f"{place}: the segment lies beyond the audio's {seconds:.2f} seconds. Fix the segments file."
        )
    end = len(samples) if recording.end is None else int(recording.end * rate + 0.5)
    samples = samples[int(recording.start * rate + 0.5) : end]
    if samples.shape[1] > 1 and not channel and _hides_speech(samples, is_segment=recording.end is not None):
        _warn_of_channels(recording.place.rpartition(":")[0])
    return samples[:, channel] * 32768, rate


def _hides_speech(samples: Floats, is_segment: bool) -> bool:
    """Tell whether the other channels differ from the first. In a segment of a call, the far side may well do."""
    first = samples[:, :1]
    return bool(np.square(samples - first).sum(axis=0).max() > (10 if is_segment else 0.5) * np.square(first).sum())


@lru_cache(maxsize=1)
def _warn_of_channels(table: str) -> None:
    log.warning(
        "%s has audio whose channels differ, and only the first channel is heard. Mix them with import-data, or name "
        "the channel in a segments file",
        table,
    )


def recording_seconds(recording: Recording) -> float:
    """Return the length of the whole recording, whatever part of it the utterance is."""
    with located(recording.place):
        samples, rate = _decode(recording.target)
    return len(samples) / rate


def usual_rate(data: DataDir, keys: list[str]) -> int:
    """Return the commonest sample rate of a few of these utterances, from all over the folder."""
    rates: list[int] = []
    faults = []
    sample = evenly_spaced(keys, _RATE_SAMPLE)
    for number, key in enumerate([*sample, *keys]):
        if rates and number >= len(sample):
            break
        try:
            rates.append(read_audio(key, data.recording(key))[1])
        except BadSegmentError as error:
            faults.append(str(error))
    if not rates:
        raise InputError(
            faults[0] if faults else f"{data.folder} lists no audio. Write 'key file' lines in its wav.scp."
        )
    return statistics.mode(rates)


class Resampler:
    """Brings audio to one rate, with a notice for each other rate that it meets."""

    def __init__(self, wanted: int) -> None:
        self._wanted = wanted
        self._seen: set[int] = set()

    def convert(self, samples: Floats, rate: int) -> Floats:
        """Return the samples at the wanted rate, and warn once for each rate that is resampled."""
        if rate not in self._seen:
            self._seen.add(rate)
            log.warning("audio at %d Hz is resampled to %d Hz", rate, self._wanted)
        return resample(samples, rate, self._wanted)


def check_rate(rate: int, wanted: float) -> None:
    """Refuse audio whose sample rate, in Hz, is not the wanted one."""
    if rate != wanted:
        raise InputError(f"the audio is at {rate} Hz, where {wanted:g} belongs. Resample it.")


def resample(samples: Floats, rate: int, wanted: int) -> Floats:
    """The filter is Kaldi's: a sinc with six zeros on each side, under a Hann window."""
    from scipy.signal import resample_poly

    common = math.lcm(rate, wanted)
    cutoff = 0.99 * min(rate, wanted)
    zeros = 6
    reach = int(zeros * common / cutoff)
    crossings = np.arange(-reach, reach + 1) * cutoff / common
    taps = np.sinc(crossings) * np.cos(np.pi * crossings / (2 * zeros)) ** 2 * cutoff / common
    return resample_poly(samples, common // rate, common // wanted, window=taps)


def as_waveform(samples: Floats, rate: int, wanted_rate: int) -> Floats:
    """Turn samples on the scale of 16-bit integers into what a pretrained model hears, which is never very short."""
    audio = (samples if rate == wanted_rate else resample(samples, rate, wanted_rate)).astype(np.float32) / 32768
    return np.pad(audio, (0, max(int(_MIN_SECONDS * wanted_rate) - len(audio), 0)))


@lru_cache(maxsize=1)  # A recording's segments usually come one after another.
def _decode(target: str) -> tuple[Floats, int]:
    if not target:
        raise InputError("the line names no audio. Write 'key file'.")
    name: str | Path = target
    if direct := _FLAC_PIPE.fullmatch(target):
        policy.check_command(target)
        name = Path(direct[1])
    with open_rxfile(name) as source:
        data = _take_audio(source)
    if data.startswith(b"RIFF"):
        data = _check_wav_length(data, piped=target.endswith("|"))
    try:
        with _Stream(io.BytesIO(data)) as audio:
            # In blocks, so that a header with a false length allocates nothing.
            blocks = [audio.read(1 << 20, "float32", always_2d=True)]
            while len(blocks[-1]) == 1 << 20:
                blocks.append(audio.read(1 << 20, "float32", always_2d=True))
            samples = np.concatenate(blocks)
            rate = audio.samplerate
            if audio.format == "FLAC" and len(samples) < audio.frames < 1 << 36:  # The header's count has 36 bits.
                raise ValueError("it is truncated")
    except (soundfile.SoundFileError, ValueError) as error:
        cause = getattr(error, "error_string", str(error)).rstrip(".")
        raise InputError(
            f"cannot decode '{target}': {cause}. Give whole WAV, FLAC, Opus or SPHERE audio, or a command that "
            "writes it (for SPHERE packed with shorten, 'sph2pipe -f wav FILE |')."
        ) from None
    if not np.isfinite(samples).all():
        raise InputError(f"'{target}' holds NaN or infinity. Make the audio again.")
    return samples, rate


def _take_audio(source: Source) -> bytes:
    """An archive's entry has the mark, a byte that gives the width of a length, that length, and then a file."""
    if source.peek(len(_ARCHIVE_MARK)) != _ARCHIVE_MARK:
        return source.rest()
    width = source.take(len(_ARCHIVE_MARK) + 1)[-1]
    if not 1 <= width <= 5:
        raise InputError("the entry of ESPnet's audio archive has an impossible length. Make the archive again.")
    return source.take(int.from_bytes(source.take(width), "little"))


def _check_wav_length(data: bytes, piped: bool) -> bytes:
    """A program that writes to a pipe cannot go back to fill in the length, so there we use the true one."""
    at = 12
    while at + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, at)
        at += 8
        if name == b"data":
            left = len(data) - at
            unknown = size == 0 or size >= 0x7FFF0000
            if unknown or (piped and size != left and not data[at + size + size % 2 :][:4].strip().isalnum()):
                sizes = [struct.pack("<I", min(value, 0xFFFFFFFF)) for value in (len(data) - 8, left)]
                return b"".join([b"RIFF", sizes[0], data[8 : at - 4], sizes[1], data[at:]])
            if size > left:
                raise InputError("the WAV file is shorter than its header says. It is truncated: copy it again.")
            break
        at += size + size % 2
    return data
