"""Join a table of segments with the table of their features."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.specifiers import can_reread
from asrboost.kaldi.tables import TableLookup, read_table
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import LEFT, PHONE, RIGHT, WRONG, segments_codec

_SAMPLE = 1 << 16
"""The most segments whose features are kept in memory, to choose thresholds and questions."""
_BLOCK = 1 << 13
"""About so many segments are binned at a time."""


@dataclass(frozen=True)
class Examples:
    """A training set in the order of its keys, however the features were split into jobs."""

    labels: Ints
    contexts: Ints
    wrong: Bools
    sampled: Ints
    sample: Floats
    """The features of the segments ``sampled``: all, or an even sample of a large set."""
    spans: dict[str, tuple[int, int]]
    """Each utterance's first segment, and the one after its last."""
    source: str | list[tuple[str, Floats]]
    """The table of features. What came through a pipe is held."""

    @property
    def held_bytes(self) -> int:
        """The memory taken by features that came through a pipe."""
        return 0 if isinstance(self.source, str) else sum(rows.nbytes for _, rows in self.source)

    def blocks(self, kept: Bools) -> Iterator[tuple[int, Floats]]:
        """Yield the features of the ``kept`` segments in runs, each with the number of its first among them."""
        if len(self.sampled) == len(self.labels):
            return self._blocks_from_sample(kept)
        return self._blocks_from_source(kept)

    def _blocks_from_sample(self, kept: Bools) -> Iterator[tuple[int, Floats]]:
        rows = np.flatnonzero(kept)
        for start in range(0, len(rows), _BLOCK):
            yield start, self.sample[rows[start : start + _BLOCK]]

    def _blocks_from_source(self, kept: Bools) -> Iterator[tuple[int, Floats]]:
        """Read the features again, and join consecutive utterances into blocks."""
        table = read_table(self.source, MATRIX) if isinstance(self.source, str) else self.source
        kept_so_far = np.cumsum(kept, dtype=np.int32)
        block: list[Floats] = []
        block_start = 0
        block_end = 0
        num_read = 0
        for key, features in table:
            start, stop = self.spans.get(key, (0, 0))
            if start == stop or features.shape != (stop - start, self.sample.shape[1]):
                continue
            position = int(kept_so_far[start]) - int(kept[start])
            if position != block_end or block_end - block_start >= _BLOCK:
                if block_end > block_start:
                    yield block_start, np.concatenate(block, dtype=np.float32)
                block_start = position
                block = []
            block.append(features[kept[start:stop]])
            block_end = position + len(block[-1])
            num_read += len(features)
        if num_read != len(self.labels):
            raise InputError("the features changed between two readings. Wait for the stage that writes them.")
        if block_end > block_start:
            yield block_start, np.concatenate(block, dtype=np.float32)


def join_features(
    segments_rspec: str, feats_rspec: str, tally: Tally, model: Path | None = None
) -> Iterator[tuple[str, Ints, Floats]]:
    """Yield each utterance of the features, which may be one job's part of the segments."""
    lookup = TableLookup(segments_rspec, segments_codec(model))
    for key, features in read_table(feats_rspec, MATRIX):
        segments = lookup.pop(key)
        if segments is None:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", len(segments), features)
        tally.done += 1
        yield key, segments, features
    lookup.finish()


def load_examples(
    segments_rspec: str, feats_rspec: str, classes: PhoneClasses, limit: int, tally: Tally, model: Path | None = None
) -> Examples:
    """Read the features once, to check and to sample them. ``limit`` is the memory that the run may take."""
    labels = _read_labels(segments_rspec, classes, model)
    spans = _spans({key: len(labels[key]) for key in sorted(labels)})
    count = sum(map(len, labels.values()))
    sample_size = min(count, _SAMPLE)
    sampled = np.arange(sample_size) * count // max(sample_size, 1)
    sample = np.zeros((0, 0), np.float32)
    found = set()
    held: list[tuple[str, Floats]] = []
    must_hold = count > _SAMPLE and not can_reread(feats_rspec)
    for key, features in read_table(feats_rspec, MATRIX):
        if key not in spans:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", len(labels[key]), features)
        found.add(key)
        if not len(features):
            continue
        if not sample.size:
            if must_hold and 8 * count * features.shape[1] > limit:
                raise InputError(f"{feats_rspec} can be read only once, and does not fit --max-memory. Give files.")
            sample = np.zeros((len(sampled), features.shape[1]), np.float32)
        if features.shape[1] != sample.shape[1]:
            raise InputError(
                f"{feats_rspec}: {key} has {features.shape[1]} features, unlike the first. Make all alike."
            )
        picks = slice(*np.searchsorted(sampled, spans[key]))
        sample[picks] = features[sampled[picks] - spans[key][0]]
        if must_hold:
            held.append((key, features))
    for key in sorted(spans.keys() - found):
        tally.lose(key, f"not in {feats_rspec}")
    tally.done = len(found)
    tally.check()
    if not sample.size:
        raise InputError(f"{segments_rspec} holds no segments. Check the stage that made it.")
    if len(found) < len(spans):
        present = np.repeat([key in found for key in spans], [len(labels[key]) for key in spans])
        still_sampled = present[sampled]
        sample = sample[still_sampled]
        new_numbers = np.cumsum(present) - 1
        sampled = new_numbers[sampled[still_sampled]]
        spans = _spans({key: len(labels[key]) for key in sorted(found)})
    table = np.concatenate([labels[key] for key in spans])
    return Examples(
        labels=table[:, 0].astype(np.int32),
        contexts=table[:, 1:3],
        wrong=table[:, 3] != 0,
        sampled=sampled,
        sample=sample,
        spans=spans,
        source=held if must_hold else feats_rspec,
    )


def _read_labels(segments_rspec: str, classes: PhoneClasses, model: Path | None) -> dict[str, Ints]:
    """Return (segments, 4) for each utterance: the phone's class, its neighbours', and 1 for an error segment."""
    dtype = np.min_scalar_type(len(classes.names))
    labels = {}
    for key, rows in read_table(segments_rspec, segments_codec(model)):
        with located(f"{segments_rspec}: {key}"):
            phones = classes.classify(rows[:, [PHONE, LEFT, RIGHT]])
        labels[key] = np.column_stack([phones, rows[:, WRONG]]).astype(dtype)
    return labels


def _spans(sizes: dict[str, int]) -> dict[str, tuple[int, int]]:
    offsets = offsets_of(list(sizes.values())).tolist()
    return dict(zip(sizes, pairwise(offsets), strict=True))


def _check_features(place: str, segments: int, features: Floats) -> None:
    if len(features) != segments:
        raise InputError(f"{place} has {len(features)} rows for {segments} segments. Give extract-segfeat's output.")
    if not np.isfinite(features).all():
        raise InputError(f"{place} holds NaN or infinity. Compute the features again.")
