"""Each phone's log posterior in its own segment, by either kind of phone classifier."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import log_softmax

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import located
from asrboost.base.modelfile import read_bundle
from asrboost.base.tally import Tally
from asrboost.features.clock import Clock
from asrboost.kaldi.datadir import BadSegmentError, DataDir
from asrboost.klhmm import model as klhmm
from asrboost.klhmm.inputs import InputReader
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import END, PHONE, START, length_of
from asrboost.subclass import classifier
from asrboost.subclass.pooling import SHARPNESS
from asrboost.subclass.segfeat import SegmentFeatures


@dataclass(frozen=True)
class PhoneScorer:
    """A phone classifier of either kind, bound to the features of a data folder."""

    classes: PhoneClasses
    log_posteriors: Callable[[str, Ints], Floats]
    """From an utterance and its segments to (segments, classes)."""

    def score_phones(self, utterance: str, segments: Ints, frame_shift: float) -> list[dict[str, Any]]:
        """Return a row of a table for each phone of speech."""
        labels = self.classes.classify(segments[:, PHONE])
        is_speech = labels != SILENCE
        segments = segments[is_speech]
        labels = labels[is_speech]
        if not len(labels):
            return []
        logs = self.log_posteriors(utterance, segments)
        names = self.classes.names
        own = logs[range(len(labels)), labels].astype(float).round(3) + 0.0  # The sum turns -0.0 into 0.0.
        times = segments[:, [START, END]] * frame_shift
        rows = []
        for (start, end), label, score, heard in zip(times, labels, own, logs.argmax(axis=1), strict=True):
            row = {
                "utterance": utterance,
                "start": f"{start:.3f}",
                "end": f"{end:.3f}",
                "phone": names[label],
                "score": score,
                "heard": names[heard],
            }
            rows.append(row)
        return rows


class PhoneTable:
    """The rows that score-phones writes: one for each phone, and a summary of each utterance."""

    def __init__(self, scorer: PhoneScorer, data: DataDir, tally: Tally) -> None:
        self._scorer = scorer
        self._data = data
        self._tally = tally
        self._clock = Clock(data)
        self._period = self._clock.period
        self._summaries: list[tuple[float, str, float]] = []

    def rows(self, utterances: Iterable[tuple[str, Ints]], source: str) -> Iterator[dict[str, Any]]:
        """Yield a row for each phone of speech. ``source`` names the table of segments in messages."""
        for key, segments in utterances:
            with located(f"{source}: {key}"):
                try:
                    has_features = key in self._data.feature_index
                    rows = self._scorer.score_phones(key, segments, self._period) if has_features else []
                except BadSegmentError as error:
                    self._tally.lose(key, str(error))
                    continue
            if not rows:
                self._tally.lose(key, "no phone of speech" if has_features else "no features")
                continue
            cut_to_audio(rows[-1], self._clock, key, (length_of(segments) or 0) * self._period)
            yield from rows
            scores = np.array([row["score"] for row in rows])
            self._summaries.append((round(scores.mean(), 3), key, scores.min()))
            self._tally.done += 1
        self._tally.finish()

    def summary_rows(self) -> list[dict[str, Any]]:
        """Return the mean and lowest score of each utterance that ``rows`` has yielded, the worst mean first."""
        return [{"utterance": key, "mean": mean, "lowest": lowest} for mean, key, lowest in sorted(self._summaries)]


def cut_to_audio(row: dict[str, Any], clock: Clock, utterance: str, aligned: float) -> None:
    """End the last phone's row with the audio, if the frames, which end at ``aligned`` seconds, run past it."""
    if float(row["end"]) <= aligned - 0.001:
        return
    duration = clock.duration(utterance, aligned)
    if duration < aligned:
        end = max(int(1000 * duration) / 1000, float(row["start"]))
        row["end"] = f"{end:.3f}"


def load_phone_scorer(model: Path, data: Path, fbanks: Path | None, transform_dir: Path | None) -> PhoneScorer:
    """Load a boosted classifier or a KL-HMM, whichever the file holds."""
    formats = {module.FORMAT: module.VERSION for module in (klhmm, classifier)}
    bundle = read_bundle(model, formats)
    if bundle.header["format"] == classifier.FORMAT:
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
