"""N-best lists with their frames and segments, end to end, as GPD takes them."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from asrboost.base.arrays import Bools, Floats, Ints, offsets_of
from asrboost.base.tally import Tally
from asrboost.features.frames import Frames, check_length
from asrboost.fusion.mwer import FlatLists
from asrboost.fusion.scored_lists import read_scored_lists
from asrboost.metrics.wer import Metric
from asrboost.nbest.folder import with_alignments
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import WRONG, length_of
from asrboost.ssm.units import units_of

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SegmentedLists:
    frames: Floats
    lengths: Ints
    """Each utterance's frames."""
    segments: Ints
    first_segment: Ints
    first_path: Ints
    """Utterance u has the hypotheses ``first_path[u]:first_path[u + 1]``."""
    indices: Ints
    offsets: Ints
    """Hypothesis h is ``indices[offsets[h]:offsets[h + 1]]``, counted from its utterance's first segment."""
    first_pass: Floats
    errors: Floats
    listed: Bools
    """False for a reference that was added."""
    rivals: Ints
    """uint8: 1 for a hypothesis with more errors than the correct one, and other phones."""
    correct: Ints
    """Each utterance's first hypothesis with the fewest errors."""

    def sums(self, values: Floats) -> Floats:
        """Sum the segments' ``values`` over each hypothesis."""
        return self._members @ values

    @cached_property
    def _members(self) -> csr_array:
        owners = np.repeat(self.first_segment[:-1], np.diff(self.offsets[self.first_path]))
        parts = np.ones(len(owners)), self.indices + owners, self.offsets
        return csr_array(parts, (len(self.errors), len(self.segments)))

    @cached_property
    def graded(self) -> FlatLists:
        return FlatLists(np.diff(self.first_path), self.errors, self.first_pass, np.zeros((len(self.errors), 0)))

    def winners_errors(self, scores: Floats) -> Floats:
        """An added reference cannot win: the recogniser did not offer it."""
        return self.graded.winners_errors(np.where(self.listed, scores, -np.inf))


def load_lists(
    folder: Path,
    source: Frames,
    classes: PhoneClasses,
    max_rank: int,
    references: Mapping[str, Ints],
    metric: Metric,
    tally: Tally,
) -> SegmentedLists:
    """A list with no correct hypothesis gets its segments from ``references``, and its last first-pass score."""
    text = source.data.file("text", "GPD needs the transcripts.")
    found = with_alignments(read_scored_lists(folder, text, {}, metric, tally), lambda item: item.nbest, folder)
    frames, rows, segmentations, tables, start = [], [], [], [], 0
    for item, paths in sorted(
        ((item.top(max_rank), paths) for item, paths in found), key=lambda pair: pair[0].nbest.utterance
    ):
        key, paths = item.nbest.utterance, paths.select(item.nbest.ranks)
        frames.append(source.read(key, length_of(paths.segments)).astype(np.float32))
        table = np.column_stack([item.base, item.errors, np.ones(len(item.errors))])
        if item.errors.all() and len(spoken := references.get(key, np.zeros(0, int))):
            check_length(f"the reference of {key}", len(frames[-1]), length_of(spoken))
            paths, table = paths.with_path(spoken[spoken[:, WRONG] == 0]), np.vstack([table, [item.base.min(), 0, 0]])
        units, errors = units_of(classes, paths, len(frames[-1])), table[:, 1]
        table = np.column_stack([table, (errors > errors.min()) & (units.alike != units.alike[errors.argmin()])])
        rows.append(units.paths.segments + np.array([0, start, 0]))
        segmentations.append(units.paths)
        tables.append(table)
        start += len(frames[-1])
    log.info("the %d frames of %s take %d MB", start, folder, 8 * start * frames[0].shape[1] / 1e6)
    first_path, joined = offsets_of([len(table) for table in tables]), np.vstack(tables)
    return SegmentedLists(
        np.vstack(frames),
        np.array([len(part) for part in frames], np.int64),
        np.vstack(rows),
        offsets_of([len(part) for part in rows]),
        first_path,
        np.concatenate([paths.indices for paths in segmentations]).astype(np.int32),
        offsets_of(np.concatenate([np.diff(paths.offsets) for paths in segmentations])),
        joined[:, 0].copy(),
        joined[:, 1].copy(),
        joined[:, 2] > 0,
        joined[:, 3].astype(np.uint8),
        first_path[:-1] + np.array([table[:, 1].argmin() for table in tables]),
    )
