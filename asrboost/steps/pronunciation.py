"""Each phone's log posterior in its own segment, by either kind of phone classifier."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import log_softmax

from asrboost.base.arrays import Floats, Ints
from asrboost.base.modelfile import read_bundle
from asrboost.bbf import klhmm
from asrboost.bbf.inputs import InputReader
from asrboost.kaldi.datadir import DataDir
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import END, START, length_of
from asrboost.subclass import classifier
from asrboost.subclass.pooling import SHARPNESS
from asrboost.subclass.segfeat import SegmentFeatures


@dataclass(frozen=True)
class PhoneScorer:
    classes: PhoneClasses
    log_posteriors: Callable[[str, Ints], Floats]
    """From an utterance and its segments to (segments, classes)."""


def load_phone_scorer(model: Path, data: Path, fbanks: Path | None, transform_dir: Path | None) -> PhoneScorer:
    formats = {module.FORMAT: module.VERSION for module in (klhmm, classifier)}
    if read_bundle(model, formats).header["format"] == classifier.FORMAT:
        boosted = classifier.load_classifier(model)
        features = SegmentFeatures(classifier.feature_options_of(model), DataDir(data), transform_dir)
        return PhoneScorer(
            boosted.classes,
            lambda key, rows: log_softmax(SHARPNESS * boosted.score(rows, features.compute(key, rows)), axis=1),
        )
    estimator = klhmm.load_klhmm(model).estimator
    reader = InputReader(estimator.inputs, data, fbanks, transform_dir)

    def by_frames(key: str, rows: Ints) -> Floats:
        frames = np.exp(estimator.log_posteriors(reader.read(key, length_of(rows))))
        logs = np.log(frames.reshape(len(frames), len(estimator.classes.names), -1).sum(axis=2))
        return log_softmax([logs[start:end].mean(axis=0) for start, end in rows[:, [START, END]]], axis=1)

    return PhoneScorer(estimator.classes, by_frames)
