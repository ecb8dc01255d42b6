"""Join a table of segments with the table of their features."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.errors import InputError, located
from asrboost.base.tally import Tally
from asrboost.kaldi.codecs import MATRIX
from asrboost.kaldi.specifiers import can_reread
from asrboost.kaldi.tables import TableLookup, read_table
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import LEFT, PHONE, RIGHT, SEGMENTS, WRONG

_SAMPLE, _BLOCK = 1 << 16, 1 << 13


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
    source: str | list[tuple[str, Floats]]
    """The table of features. What came through a pipe is held."""

    @property
    def held_bytes(self) -> int:
        return 0 if isinstance(self.source, str) else sum(rows.nbytes for _, rows in self.source)

    def blocks(self, kept: Bools) -> Iterator[tuple[int, Floats]]:
        """Yield the features of the ``kept`` segments in runs, each with the number of its first among them."""
        if len(self.sampled) == len(self.labels):
            for start in range(0, len(rows := np.flatnonzero(kept)), _BLOCK):
                yield start, self.sample[rows[start : start + _BLOCK]]
            return
        places, first, end, run, seen = np.cumsum(kept, dtype=np.int32), 0, 0, list[Floats](), 0
        for key, features in read_table(self.source, MATRIX) if isinstance(self.source, str) else self.source:
            start, stop = self.spans.get(key, (0, 0))
            if start == stop or features.shape != (stop - start, self.sample.shape[1]):
                continue
            place = int(places[start]) - int(kept[start])
            if place != end or end - first >= _BLOCK:
                if end > first:
                    yield first, np.concatenate(run, dtype=np.float32)
                first, run = place, []
            run.append(features[kept[start:stop]])
            end, seen = place + len(run[-1]), seen + len(features)
        if seen != len(self.labels):
            raise InputError("the features changed between two readings. Wait for the stage that writes them.")
        if end > first:
            yield first, np.concatenate(run, dtype=np.float32)


def join_features(segments_rspec: str, feats_rspec: str, tally: Tally) -> Iterator[tuple[str, Ints, Floats]]:
    """Yield each utterance of the features, which may be one job's share of the segments."""
    lookup = TableLookup(segments_rspec, SEGMENTS)
    for key, features in read_table(feats_rspec, MATRIX):
        if (segments := lookup.pop(key)) is None:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", len(segments), features)
        tally.done += 1
        yield key, segments, features
    lookup.finish()


def load_examples(segments_rspec: str, feats_rspec: str, classes: PhoneClasses, limit: int, tally: Tally) -> Examples:
    """Read the features once, to check and to sample them. ``limit`` is the memory that the run may take."""
    facts = {}
    for key, rows in read_table(segments_rspec, SEGMENTS):
        with located(f"{segments_rspec}: {key}"):
            phones = classes.classify(rows[:, [PHONE, LEFT, RIGHT]])
        facts[key] = np.column_stack([phones, rows[:, WRONG]]).astype(np.min_scalar_type(len(classes.names)))
    spans = _spans({key: len(facts[key]) for key in sorted(facts)})
    count = sum(map(len, facts.values()))
    sampled = np.arange(min(count, _SAMPLE)) * count // max(min(count, _SAMPLE), 1)
    sample, found, held = np.zeros((0, 0), np.float32), set(), list[tuple[str, Floats]]()
    holds = count > _SAMPLE and not can_reread(feats_rspec)
    for key, features in read_table(feats_rspec, MATRIX):
        if key not in spans:
            tally.lose(key, f"not in {segments_rspec}")
            continue
        _check_features(f"{feats_rspec}: {key}", len(facts[key]), features)
        found.add(key)
        if not len(features):
            continue
        if not sample.size:
            if holds and 8 * count * features.shape[1] > limit:
                raise InputError(f"{feats_rspec} can be read only once, and does not fit --max-memory. Give files.")
            sample = np.zeros((len(sampled), features.shape[1]), np.float32)
        if features.shape[1] != sample.shape[1]:
            raise InputError(
                f"{feats_rspec}: {key} has {features.shape[1]} features, unlike the first. Make all alike."
            )
        picks = slice(*np.searchsorted(sampled, spans[key]))
        sample[picks] = features[sampled[picks] - spans[key][0]]
        held += [(key, features)] * holds
    for key in sorted(spans.keys() - found):
        tally.lose(key, f"not in {feats_rspec}")
    tally.done = len(found)
    tally.check()
    if not sample.size:
        raise InputError(f"{segments_rspec} holds no segments. Check the stage that made it.")
    if len(found) < len(spans):
        present = np.repeat([key in found for key in spans], [len(facts[key]) for key in spans])
        sample, sampled = sample[present[sampled]], np.cumsum(present)[sampled[present[sampled]]] - 1
        spans = _spans({key: len(facts[key]) for key in sorted(found)})
    table = np.concatenate([facts[key] for key in spans])
    labels = table[:, 0].astype(np.int32)
    return Examples(labels, table[:, 1:3], table[:, 3] != 0, sampled, sample, spans, held if holds else feats_rspec)


def _spans(sizes: dict[str, int]) -> dict[str, tuple[int, int]]:
    return dict(zip(sizes, pairwise(offsets_of(list(sizes.values())).tolist()), strict=True))


def _check_features(place: str, segments: int, features: Floats) -> None:
    if len(features) != segments:
        raise InputError(f"{place} has {len(features)} rows for {segments} segments. Give extract-segfeat's output.")
    if not np.isfinite(features).all():
        raise InputError(f"{place} holds NaN or infinity. Compute the features again.")
