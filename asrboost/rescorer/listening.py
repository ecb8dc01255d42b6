"""Compute from one audio file all that a rescorer's scorers hear, in the caller's process."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError, located
from asrboost.base.outputs import make_folder, write_text
from asrboost.features.audio import read_audio
from asrboost.features.frames import Frames
from asrboost.features.frontend import Frontend
from asrboost.features.pipeline import cmvn_stats
from asrboost.features.settings import FLAGS, format_settings
from asrboost.first_pass.speaker_transforms import SpeakerAdapter, read_silences
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.scorer import StateScorer
from asrboost.hmm.search import AlignOptions
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.tables import write_object, write_table
from asrboost.neural.hub import find_model
from asrboost.neural.projection import load_projection
from asrboost.rescorer.passes import Plan
from asrboost.scorers._speech import FBANK_CONFIG, Speech

if TYPE_CHECKING:
    from asrboost.neural.encoder import Encoder

KEY = "audio"
"""The key of the utterance, which is its own speaker."""


class Listener:
    """Writes data folders of one utterance, so that the scorers read it as they read a set."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._projection = load_projection(plan.folder / "encoder/projection") if plan.encoder else None

    def hear(self, audio: Path, words: list[str], scratch: Path) -> Speech:
        """``words`` are the first pass's, from which a rescorer on adapted features gets its speaker transform."""
        folder = self._plan.folder
        if not audio.is_file():
            raise InputError(f"cannot read {audio}. Check the path.")
        (scratch / "sound").symlink_to(audio.resolve())  # No name of the caller's can then pass for a command.
        data = _begin_folder(scratch / "data")
        if not self._plan.first.acoustic:
            return Speech(data)
        kind = next((kind for kind in FLAGS if (folder / f"conf/{kind}.conf").exists()), None)
        if not kind:
            raise InputError(f"{folder} does not record its feature options. Copy them to {folder}/conf/mfcc.conf.")
        with located(str(audio)):
            _compute_features(data, kind, folder / f"conf/{kind}.conf")
            fbanks = _begin_folder(scratch / "fbank") if (folder / FBANK_CONFIG).exists() else None
            if fbanks:
                _compute_features(fbanks, "fbank", folder / FBANK_CONFIG)
            transforms = self._adapt(DataDir(data), words) if self._plan.adapted else None
            return Speech(data, transforms, self._encode(DataDir(data), transforms, scratch / "encoded"), fbanks)

    def _adapt(self, data: DataDir, words: list[str]) -> Path:
        aligner = self._plan.first.aligner
        if not aligner:
            raise InputError(f"{self._plan.folder} keeps no GMM to adapt to a speaker. Train it again.")
        scorer = StateScorer(aligner, data, None)
        ids = SentenceAligner(aligner, aligner, scorer, AlignOptions(), words).align(KEY, [words])[0]
        found = None if ids is None else (np.arange(len(ids)), ids, np.ones(len(ids)))
        prior = self._plan.config["estimate-fmllr"]["fmllr-prior"]
        adapter = SpeakerAdapter(aligner, read_silences(aligner), prior)
        with write_table(data.folder / "trans.1", MATRIX) as write:
            write(KEY, adapter.estimate(iter([scorer.frames(KEY)]), lambda _: found, passes=2))
        return data.folder

    def _encode(self, data: DataDir, transforms: Path | None, copy: Path) -> Path | None:
        projection = self._projection
        if not projection:
            return None
        from asrboost.neural.features import EncodedSpeech

        features = [EncodedSpeech(self._encoder, data, projection.layers, projection.matrix).read(KEY)]
        features += [Frames(projection.cepstra, data, transforms).read(KEY)] if projection.cepstra else []
        _store_features(_begin_folder(copy), np.hstack(features, dtype=np.float32), data.frame_shift)
        return copy

    @cached_property
    def _encoder(self) -> "Encoder":
        assert self._plan.encoder and self._projection
        files, _ = find_model(self._plan.encoder, self._projection.encoder)

        from asrboost.neural.encoder import Encoder

        return Encoder(files, self._plan.encoder, self._plan.config["encode-speech"]["device"])


def _begin_folder(folder: Path) -> Path:
    make_folder(folder / "conf")
    write_text(folder / "wav.scp", f"{KEY} {folder.parent}/sound\n")
    write_text(folder / "utt2spk", f"{KEY} {KEY}\n")
    return folder


def _compute_features(folder: Path, kind: str, config: Path) -> None:
    samples, rate = read_audio(KEY, DataDir(folder).recording(KEY))
    frontend = Frontend(kind, config, rate)
    frontend.options |= {"allow_downsample": True, "allow_upsample": True}
    features = frontend.compute(KEY, samples, rate)
    if not len(features):
        raise InputError("the audio is shorter than one frame. Give a whole utterance.")
    write_text(folder / f"conf/{kind}.conf", format_settings(frontend.options))
    _store_features(folder, features, frontend.options["frame_shift"] / 1000)


def _store_features(folder: Path, features: Floats, frame_shift: float) -> None:
    write_text(folder / "frame_shift", f"{frame_shift:g}\n")
    for name, matrix in (("feats", features), ("cmvn", cmvn_stats(features))):
        write_object(folder / f"{name}.mat", MATRIX, matrix)
        write_text(folder / f"{name}.scp", f"{KEY} {folder}/{name}.mat\n")
