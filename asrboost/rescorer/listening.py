"""Compute from one audio file all that a rescorer's scorers hear, in the caller's process."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder, write_text
from asrboost.features.audio import read_audio
from asrboost.features.frames import Frames
from asrboost.features.frontend import Frontend
from asrboost.features.settings import FLAGS, format_settings
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.tables import write_object, write_table
from asrboost.neural.encoder import Encoder
from asrboost.neural.features import EncodedSpeech
from asrboost.neural.hub import find_model
from asrboost.neural.projection import load_projection
from asrboost.rescorer.passes import Plan
from asrboost.rescorer.speaker_history import SpeakerHistory
from asrboost.scorers._speech import FBANK_CONFIG, Speech

KEY = "audio"
"""The key of the utterance, which is its own speaker."""
SOUND = "sound"
"""The name of its audio in a scratch folder."""


def feature_config(folder: Path) -> Path | None:
    """Return the file of feature options that a rescorer's folder or a data folder records, if any."""
    return next((path for kind in FLAGS if (path := folder / f"conf/{kind}.conf").exists()), None)


class Listener:
    """Writes data folders of one utterance, so that the scorers read it as they read a set."""

    def __init__(self, plan: Plan, config: Path | None) -> None:
        """``config`` has the options of the first pass's features. Without it there are none."""
        self._plan = plan
        self._config = config
        self._projection = load_projection(plan.folder / "encoder/projection") if plan.encoder else None
        self._frontend = lru_cache(4)(_open_frontend)

    def hear(self, scratch: Path, adapt: Callable[[DataDir], Floats] | None, history: SpeakerHistory) -> Speech:
        """Listen to ``SOUND`` in a scratch folder. ``adapt`` gives the speaker's transform, where one is needed."""
        plan = self._plan
        data = _begin_folder(scratch / "data")
        if not self._config:
            return Speech(data)
        features, frame_shift = self._compute_features(data, self._config.stem, self._config)
        history.begin_piece(features)
        _store_features(data, features, frame_shift, history)
        fbanks = None
        has_klhmm = any("klhmm" in item.names or item.searches for item in plan.passes)
        if has_klhmm and (plan.folder / FBANK_CONFIG).exists():
            fbanks = _begin_folder(scratch / "fbank")
            _store_features(fbanks, *self._compute_features(fbanks, "fbank", plan.folder / FBANK_CONFIG), history)
        if adapt:
            with write_table(data / "trans.1", MATRIX) as write:
                write(KEY, adapt(DataDir(data)))
        transforms = data if plan.adapted else None
        encoded = self._encode(DataDir(data), transforms, scratch / "encoded", history)
        return Speech(data, transforms, encoded, fbanks)

    def _compute_features(self, folder: Path, kind: str, config: Path) -> tuple[Floats, float]:
        """Record the options in the folder. Return the features, and their frame shift in seconds."""
        samples, rate = read_audio(KEY, DataDir(folder).recording(KEY))
        frontend = self._frontend(kind, config, rate)
        features = frontend.compute(KEY, samples, rate)
        if not len(features):
            raise InputError("the audio is shorter than one frame. Give a whole utterance.")
        write_text(folder / f"conf/{kind}.conf", format_settings(frontend.options))
        return features, frontend.options["frame_shift"] / 1000

    def _encode(self, data: DataDir, transforms: Path | None, copy: Path, history: SpeakerHistory) -> Path | None:
        projection = self._projection
        if not projection:
            return None
        features = [EncodedSpeech(self._encoder, data, projection.layers, projection.matrix).read(KEY)]
        features += [Frames(projection.cepstra, data, transforms).read(KEY)] if projection.cepstra else []
        _store_features(_begin_folder(copy), np.hstack(features, dtype=np.float32), data.frame_shift, history)
        return copy

    @cached_property
    def _encoder(self) -> Encoder:
        assert self._plan.encoder and self._projection
        files, _ = find_model(self._plan.encoder, self._projection.encoder)
        return Encoder(files, self._plan.encoder, self._plan.config["encode-speech"]["device"])


def _open_frontend(kind: str, config: Path, rate: int) -> Frontend:
    frontend = Frontend(kind, config, rate)
    frontend.options |= {"allow_downsample": True, "allow_upsample": True}
    return frontend


def _begin_folder(folder: Path) -> Path:
    make_folder(folder / "conf")
    write_text(folder / "wav.scp", f"{KEY} {folder.parent}/{SOUND}\n")
    write_text(folder / "utt2spk", f"{KEY} {KEY}\n")
    return folder


def _store_features(folder: Path, features: Floats, frame_shift: float, history: SpeakerHistory) -> None:
    write_text(folder / "frame_shift", f"{frame_shift:g}\n")
    for name, matrix in (("feats", features), ("cmvn", history.cmvn(folder.name, features))):
        write_object(folder / f"{name}.mat", MATRIX, matrix)
        write_text(folder / f"{name}.scp", f"{KEY} {folder}/{name}.mat\n")
