"""From the phone segments of hypotheses to the stretches of frames that the model scores."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Ints, offsets_of, ragged_range
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import PHONE, Segmentation, spans_within

CLASS, START, LENGTH = range(3)
_PIECE = 10


@dataclass(frozen=True)
class Units:
    paths: Segmentation
    """Its rows are int64: a class, a start and a length, inside the frames."""
    alike: Ints
    """For each hypothesis, the first that has the same phones of speech, and whose path it has taken."""


def units_of(classes: PhoneClasses, paths: Segmentation, frames: int) -> Units:
    """Homophones differ only in where their boundaries fell. They share one path, so that the first pass decides."""
    labels, firsts = classes.classify(paths.segments[paths.indices, PHONE]), dict[bytes, int]()
    spoken, ends = labels[labels != SILENCE], offsets_of(labels != SILENCE)[paths.offsets].tolist()
    found = (firsts.setdefault(spoken[start:end].tobytes(), index) for index, (start, end) in enumerate(pairwise(ends)))
    alike = np.fromiter(found, np.int64)
    paths = paths.select(alike + 1)
    rows, counts = unit_rows(classes, paths.segments, frames)
    indices = ragged_range(offsets_of(counts)[paths.indices], counts[paths.indices])
    rows, numbers = np.unique(rows, axis=0, return_inverse=True)
    offsets = offsets_of(counts[paths.indices])[paths.offsets]
    return Units(Segmentation(rows, numbers.ravel()[indices].astype(np.int32), offsets), alike)


def unit_rows(classes: PhoneClasses, segments: Ints, frames: int) -> tuple[Ints, Ints]:
    """Return the rows, and how many each segment has.

    A pause has no course in time, and ten samples of a long one are mostly noise. So it is cut on a fixed grid,
    into pieces that the hypotheses share.
    """
    labels, (starts, ends) = classes.classify(segments[:, PHONE]), spans_within(segments, frames)
    first, last = (starts + _PIECE // 2) // _PIECE, (ends - _PIECE // 2) // _PIECE
    counts = np.where(labels == SILENCE, np.maximum(last - first, 0) + 1, 1)
    offsets, cuts = offsets_of(counts), _PIECE * ragged_range(first, counts)
    begins, stops = cuts, cuts + _PIECE
    begins[offsets[:-1]], stops[offsets[1:] - 1] = starts, ends
    return np.column_stack([np.repeat(labels, counts), begins, stops - begins]).astype(np.int64), counts
