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
from asrboost.fusion.scored_lists import read_scored_lists, sample_lists
from asrboost.metrics.wer import Metric
from asrboost.nbest.folder import with_alignments
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import WRONG, length_of
from asrboost.ssm.units import units_of

# The columns in which load_lists gathers the hypotheses of one list.
_FIRST_PASS, _ERRORS, _LISTED, _COMPETITOR = range(4)
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SegmentedLists:
    """The frames, segments and hypotheses of a set of N-best lists, joined into flat arrays."""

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
    competitors: Ints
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
        """The hypotheses' errors and first-pass scores, without the segments."""
        return FlatLists(np.diff(self.first_path), self.errors, self.first_pass, np.zeros((len(self.errors), 0)))

    def winners_errors(self, scores: Floats) -> Floats:
        """Return the errors of each list's best hypothesis. An added reference cannot win, as it was not decoded."""
        return self.graded.winners_errors(np.where(self.listed, scores, -np.inf))


def load_lists(
    folder: Path,
    source: Frames,
    classes: PhoneClasses,
    max_rank: int,
    references: Mapping[str, Ints],
    metric: Metric,
    tally: Tally,
    max_utterances: int,
    text: str | Path | None = None,
) -> SegmentedLists:
    """Read the N-best lists of ``folder`` with their frames, in the order of their keys.

    A list with no correct hypothesis gets one from ``references``, with the list's lowest first-pass score.
    """
    text = text or source.data.file("text", "GPD needs the transcripts.")
    wanted = sample_lists(folder, max_utterances)
    scored = (item.top(max_rank) for item in read_scored_lists(folder, text, {}, metric, tally, wanted))
    with_paths = with_alignments(scored, lambda item: item.nbest, folder, wanted)
    aligned = [(item, paths.select(item.nbest.ranks)) for item, paths in with_paths]
    aligned.sort(key=lambda pair: pair[0].nbest.utterance)
    frames = []
    rows = []
    segmentations = []
    tables = []
    start = 0
    for item, paths in aligned:
        key = item.nbest.utterance
        frames.append(source.read(key, length_of(paths.segments)).astype(np.float32))
        num_frames = len(frames[-1])
        table = np.column_stack([item.base, item.errors, np.ones(len(item.errors))])
        reference = references.get(key, np.zeros(0, int))
        if item.errors.all() and len(reference):
            check_length(f"the reference of {key}", num_frames, length_of(reference))
            paths = paths.with_path(reference[reference[:, WRONG] == 0])
            table = np.vstack([table, [item.base.min(), 0, 0]])
        units = units_of(classes, paths, num_frames)
        errors = table[:, _ERRORS]
        has_other_phones = units.alike != units.alike[errors.argmin()]
        tables.append(np.column_stack([table, (errors > errors.min()) & has_other_phones]))
        rows.append(units.paths.segments + np.array([0, start, 0]))
        segmentations.append(units.paths)
        start += num_frames
    log.info("the %d frames of %s take %d MB", start, folder, 8 * start * frames[0].shape[1] / 1e6)
    first_path = offsets_of([len(table) for table in tables])
    joined = np.vstack(tables)
    return SegmentedLists(
        frames=np.vstack(frames),
        lengths=np.array([len(part) for part in frames], np.int64),
        segments=np.vstack(rows),
        first_segment=offsets_of([len(part) for part in rows]),
        first_path=first_path,
        indices=np.concatenate([paths.indices for paths in segmentations]).astype(np.int32),
        offsets=offsets_of(np.concatenate([np.diff(paths.offsets) for paths in segmentations])),
        first_pass=joined[:, _FIRST_PASS].copy(),
        errors=joined[:, _ERRORS].copy(),
        listed=joined[:, _LISTED] > 0,
        competitors=joined[:, _COMPETITOR].astype(np.uint8),
        correct=first_path[:-1] + np.array([table[:, _ERRORS].argmin() for table in tables]),
    )
