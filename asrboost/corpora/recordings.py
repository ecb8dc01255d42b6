"""Bring a corpus's recordings to one channel and one rate. The user's files are only read."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import soundfile

from asrboost.base.batches import evenly_spaced
from asrboost.base.errors import InputError
from asrboost.features.audio import recording_seconds
from asrboost.features.conversion import convert, rate_of
from asrboost.kaldi.datadir import Recording

_WIDE_BAND = 16000
_TELEPHONE = 8000
_RATE_SAMPLE = 50
_IN_PLACE = ("WAV", "WAVEX", "FLAC", "NIST")
_MAX_IN_PLACE_BYTES = 1 << 30

Source = tuple[Path | str, int | None]
"""A file or a command, and the channel to take, if not all."""


@dataclass(frozen=True)
class Audio:
    target: str
    """Its entry in wav.scp."""
    seconds: float
    is_converted: bool


def choose_rate(sources: list[Source]) -> int:
    """Return 8 kHz for a corpus of telephone speech, and otherwise 16 kHz."""
    rates = []
    for path, _ in evenly_spaced(sources, _RATE_SAMPLE):
        try:
            rates += [rate_of(path)] if isinstance(path, Path) else []
        except InputError:
            continue  # It is named when its turn comes.
    return _TELEPHONE if rates and max(rates) <= _TELEPHONE else _WIDE_BAND


def prepare_audio(source: Source, rate: int, store: Path) -> Audio:
    """Return the file itself if it will do, and otherwise a copy in ``store``, which a later run finds again."""
    path, channel = source
    if isinstance(path, str) or _will_do(path, rate):
        target = path if isinstance(path, str) else os.path.abspath(path)
        return Audio(target, recording_seconds(Recording(str(path), target)), False)
    facts = path.stat()
    identity = os.fsencode(f"{path.resolve()} {facts.st_size} {facts.st_mtime_ns} {channel} {rate}")
    copy = store.absolute() / f"{hashlib.sha256(identity).hexdigest()[:24]}.flac"
    if not copy.exists():
        store.mkdir(parents=True, exist_ok=True)
        draft = copy.with_name(f".{copy.name}.part")
        try:
            convert(path, draft, rate, channel)
            draft.replace(copy)
        finally:
            draft.unlink(missing_ok=True)
    return Audio(str(copy), soundfile.info(copy).duration, True)


def _will_do(path: Path, rate: int) -> bool:
    """A compressed file is converted too, since every stage would decode it again."""
    name = os.path.abspath(path)
    if not name.isprintable() or not os.access(path, os.R_OK) or path.stat().st_size > _MAX_IN_PLACE_BYTES:
        return False
    if path.suffix.lower() not in (".wav", ".flac", ".sph"):
        return False
    try:
        facts = soundfile.info(path)
    except soundfile.SoundFileError:
        return False
    return facts.format in _IN_PLACE and facts.channels == 1 and facts.samplerate == rate
