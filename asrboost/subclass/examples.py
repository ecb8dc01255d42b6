"""Join a table of segments with the table of their features."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.tables import TableLookup, read_table
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import PHONE, SEGMENTS

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Examples:
    segments: Ints
    features: Floats
    labels: Ints

    def without_silence(self) -> "Examples":
        speech = self.labels != SILENCE
        return Examples(self.segments[speech], self.features[speech], self.labels[speech])


def join_features(segments_rspec: str, feats_rspec: str, tally: Tally) -> Iterator[tuple[str, Ints, Floats]]:
    """Yield each utterance of the features, which may be one job's share of the segments."""
    lookup = TableLookup(segments_rspec, SEGMENTS)
    for key, features in read_table(feats_rspec, MATRIX):
        if (segments := lookup.pop(key)) is None:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", segments, features)
        tally.done += 1
        yield key, segments, features
    lookup.finish()


def load_examples(segments_rspec: str, feats_rspec: str, classes: PhoneClasses, tally: Tally) -> Examples:
    """Read a training set into memory, in the order of the keys, however the features were split into jobs."""
    segments = dict(sorted(read_table(segments_rspec, SEGMENTS), key=lambda entry: entry[0]))
    sizes = [len(rows) for rows in segments.values()]
    starts = dict(zip(segments, np.cumsum([0, *sizes]).tolist(), strict=False))
    features, filled = np.zeros((0, 0), np.float32), np.zeros(sum(sizes), bool)
    for key, rows in read_table(feats_rspec, MATRIX):
        if key not in starts:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", segments[key], rows)
        start = starts.pop(key)
        tally.done += 1
        if not len(rows):
            continue
        if not features.size:
            need = len(filled) * (11 * rows.shape[1] + 1200) / 1e6
            log.info("training on %d segments of %d features needs about %d MB", len(filled), rows.shape[1], need + 100)
            features = np.zeros((len(filled), rows.shape[1]), np.float32)
        if rows.shape[1] != features.shape[1]:
            raise InputError(f"{feats_rspec}: {key} has {rows.shape[1]} features, unlike the first. Make all alike.")
        features[start : start + len(rows)], filled[start : start + len(rows)] = rows, True
    for key in starts:
        tally.lose(key, f"not in {feats_rspec}")
    tally.check()
    if not filled.any():
        raise InputError(f"{segments_rspec} holds no segments. Check the stage that made it.")
    kept = np.vstack(list(segments.values()))[filled]
    with located(segments_rspec):
        return Examples(kept, features if filled.all() else features[filled], classes.classify(kept[:, PHONE]))


def _check_features(place: str, segments: Ints, features: Floats) -> None:
    if len(features) != len(segments):
        raise InputError(
            f"{place} has {len(features)} rows for {len(segments)} segments. Give extract-segfeat's output."
        )
    if not np.isfinite(features).all():
        raise InputError(f"{place} holds NaN or infinity. Compute the features again.")
