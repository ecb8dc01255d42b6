"""Each phone's log posterior in its own segment, by either kind of phone classifier."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import log_softmax

from asrboost.base.arrays import Floats, Ints
from asrboost.base.modelfile import read_bundle
from asrboost.features.clock import Clock
from asrboost.kaldi.datadir import DataDir
from asrboost.klhmm import model as klhmm
from asrboost.klhmm.inputs import InputReader
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import END, PHONE, START, length_of
from asrboost.subclass import classifier
from asrboost.subclass.pooling import SHARPNESS
from asrboost.subclass.segfeat import SegmentFeatures


@dataclass(frozen=True)
class PhoneScorer:
    classes: PhoneClasses
    log_posteriors: Callable[[str, Ints], Floats]
    """From an utterance and its segments to (segments, classes)."""

    def judge(self, utterance: str, segments: Ints, frame_shift: float) -> list[dict[str, Any]]:
        """Return a row of a table for each phone of speech."""
        labels = self.classes.classify(segments[:, PHONE])
        segments, labels = segments[labels != SILENCE], labels[labels != SILENCE]
        if not len(labels):
            return []
        logs, names = self.log_posteriors(utterance, segments), self.classes.names
        own = logs[range(len(labels)), labels].astype(float).round(3) + 0.0  # The sum turns -0.0 into 0.0.
        times = segments[:, [START, END]] * frame_shift
        return [
            {"utterance": utterance, "start": f"{start:.3f}", "end": f"{end:.3f}"}
            | {"phone": names[label], "score": score, "heard": names[heard]}
            for (start, end), label, score, heard in zip(times, labels, own, logs.argmax(axis=1), strict=True)
        ]


def cut_to_audio(row: dict[str, Any], clock: Clock, utterance: str, aligned: float) -> None:
    """End the last phone's row with the audio, if the frames, which end at ``aligned`` seconds, run past it."""
    if float(row["end"]) > aligned - 0.001 and (duration := clock.duration(utterance, aligned)) < aligned:
        row["end"] = f"{max(int(1000 * duration) / 1000, float(row['start'])):.3f}"


def load_phone_scorer(model: Path, data: Path, fbanks: Path | None, transform_dir: Path | None) -> PhoneScorer:
    formats = {module.FORMAT: module.VERSION for module in (klhmm, classifier)}
    if (bundle := read_bundle(model, formats)).header["format"] == classifier.FORMAT:
        boosted = classifier.classifier_from(bundle, model)
        features = SegmentFeatures(classifier.feature_options_of(boosted, model), DataDir(data), transform_dir)
        return PhoneScorer(
            boosted.classes,
            lambda key, rows: log_softmax(SHARPNESS * boosted.score(rows, features.compute(key, rows)), axis=1),
        )
    estimator = klhmm.klhmm_from(bundle, model).estimator
    reader = InputReader(estimator.inputs, data, fbanks, transform_dir)

    def by_frames(key: str, rows: Ints) -> Floats:
        frames = np.exp(estimator.log_posteriors(reader.read(key, length_of(rows))))
        logs = np.log(frames.reshape(len(frames), len(estimator.classes.names), -1).sum(axis=2))
        return log_softmax([logs[start:end].mean(axis=0) for start, end in rows[:, [START, END]]], axis=1)

    return PhoneScorer(estimator.classes, by_frames)
