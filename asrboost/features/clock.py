"""From frames to seconds: the true time between a data folder's frames, and where its utterances end."""

import logging
import math
from contextlib import suppress
from functools import cached_property

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines
from asrboost.features.audio import read_audio
from asrboost.features.settings import is_sound_rate, recorded_frontend
from asrboost.kaldi.datadir import BadSegmentError, DataDir

_WINDOW = 0.025
"""Seconds in a frame, where the folder does not record its options."""
_SLACK = 0.06
"""Seconds by which the frames of an utterance may end before or after its audio."""
_TRIES = 3
"""If so many recordings are unreadable before any is read, the audio is taken to be gone."""
log = logging.getLogger(__name__)


def whole_samples(rate: float, seconds: float) -> int:
    """Return a shift in whole samples, rounded down as in Kaldi. The margin is for one written with few digits."""
    return max(int(rate * seconds + 0.02), 1)


class Clock:
    """Relates a data folder's frames to times in its audio."""

    def __init__(self, data: DataDir) -> None:
        self._data = data
        self._has_audio = (data.folder / "wav.scp").exists()
        self._has_read_any = False
        self._unreadable: set[str] = set()

    @cached_property
    def period(self) -> float:
        """Seconds between frames. At 22,050 Hz a nominal 10 ms is 220 samples, or 9.977 ms."""
        nominal = self._data.frame_shift
        options = recorded_frontend(self._data.folder)
        if not options or not is_sound_rate(options["sample_frequency"]) or options["frame_shift"] < 1:
            return self._period_by_audio(nominal)
        rate = options["sample_frequency"]
        shift = options["frame_shift"] / 1000
        period = whole_samples(rate, shift) / rate
        if not (self._data.folder / "frame_shift").exists():
            return period
        step = round(nominal / shift)  # Above 1 for features that were subsampled.
        if math.isclose(step * shift, nominal):
            return step * period
        return whole_samples(rate, nominal) / rate

    def duration(self, utterance: str, aligned: float) -> float:
        """Return the seconds of an utterance whose frames end at ``aligned``.

        The audio tells. Where it cannot be read, ``segments`` or utt2dur does, if it fits the frames.
        """
        if audio := self._audio(utterance):
            samples, rate = audio
            seconds = len(samples) / rate
            if seconds >= aligned - _SLACK:
                return seconds
        segment = self._data.segment(utterance)
        listed = self._listed_durations.get(utterance, math.inf)
        if segment and segment.end is not None:
            listed = segment.end - segment.start
        return listed if listed > 0 and abs(listed - aligned) <= _SLACK else aligned

    def _period_by_audio(self, nominal: float) -> float:
        """Features have the rate of their audio, unless their count shows that it was resampled."""
        try:
            has_features = (self._data.folder / "feats.scp").exists()
            keys = sorted(self._data.feature_index) if has_features else self._data.audio_keys
        except InputError:
            return nominal
        for key in keys:
            audio = self._audio(key)
            if not audio:
                continue
            samples, rate = audio
            shift = whole_samples(rate, nominal)
            if math.isclose(shift / rate, nominal):
                return nominal
            snipped = 1 + (len(samples) - int(rate * _WINDOW)) // shift
            centred = (len(samples) + shift // 2) // shift
            with suppress(InputError):  # Times need no features, whose archives may be gone.
                if has_features and len(self._data.features(key)) not in (snipped, centred):
                    return nominal
            return shift / rate
        return nominal

    def _audio(self, utterance: str) -> tuple[Floats, int] | None:
        """Features often outlive their audio, so times must do without it."""
        if not self._has_audio:
            return None
        target = utterance
        try:
            recording = self._data.recording(utterance)
            target = recording.target
            audio = None if target in self._unreadable else read_audio(utterance, recording)
        except BadSegmentError:
            return None
        except InputError as error:
            self._note_unreadable(target, error)
            return None
        self._has_read_any |= audio is not None
        return audio

    def _note_unreadable(self, target: str, error: InputError) -> None:
        self._unreadable.add(target)
        if self._has_read_any or len(self._unreadable) < _TRIES:
            log.warning("%s Times there rest on the frames alone", error)
        else:
            log.warning("%s No audio could be read, so all times rest on the frames alone", error)
            self._has_audio = False

    @cached_property
    def _listed_durations(self) -> dict[str, float]:
        path = self._data.folder / "utt2dur"
        durations = {}
        for _, key, seconds in read_keyed_lines(path) if path.exists() else ():
            with suppress(ValueError):
                durations[key] = float(seconds)
        return durations
