"""From the phone segments of hypotheses to the stretches of frames that the model scores."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from asrboost.base.arrays import Ints, offsets_of, ragged_range
from asrboost.nbest.phones import SILENCE, PhoneClasses
from asrboost.nbest.segments import PHONE, Segmentation, spans_within

CLASS, START, LENGTH = range(3)
_PIECE = 10
"""The grid on which pauses are cut, in frames."""


@dataclass(frozen=True)
class Units:
    """The stretches of frames that are scored for one N-best list."""

    paths: Segmentation
    """Its rows are int64: a class, a start and a length, inside the frames."""
    alike: Ints
    """For each hypothesis, the first that has the same phones of speech, and whose path it has taken."""


def units_of(classes: PhoneClasses, paths: Segmentation, frames: int) -> Units:
    """Return the distinct stretches of frames in a list, and each hypothesis's path through them.

    Homophones differ only in where their boundaries fell. They take the same path, so that the first pass decides.
    """
    labels = classes.classify(paths.segments[paths.indices, PHONE])
    is_speech = labels != SILENCE
    speech = labels[is_speech]
    bounds = offsets_of(is_speech)[paths.offsets].tolist()
    first_with_phones: dict[bytes, int] = {}
    alike = np.zeros(len(bounds) - 1, np.int64)
    for index, (start, end) in enumerate(pairwise(bounds)):
        alike[index] = first_with_phones.setdefault(speech[start:end].tobytes(), index)
    paths = paths.select(alike + 1)
    rows, counts = unit_rows(classes, paths.segments, frames)
    indices = ragged_range(offsets_of(counts)[paths.indices], counts[paths.indices])
    rows, numbers = np.unique(rows, axis=0, return_inverse=True)
    offsets = offsets_of(counts[paths.indices])[paths.offsets]
    return Units(Segmentation(rows, numbers.ravel()[indices].astype(np.int32), offsets), alike)


def unit_rows(classes: PhoneClasses, segments: Ints, frames: int) -> tuple[Ints, Ints]:
    """Return the rows, and how many each segment has.

    A pause has no trajectory, and ten samples of a long one are mostly noise. So it is cut on a fixed grid,
    into pieces that the hypotheses share.
    """
    labels = classes.classify(segments[:, PHONE])
    (starts, ends) = spans_within(segments, frames)
    first = (starts + _PIECE // 2) // _PIECE
    last = (ends - _PIECE // 2) // _PIECE
    counts = np.where(labels == SILENCE, np.maximum(last - first, 0) + 1, 1)
    offsets = offsets_of(counts)
    cuts = _PIECE * ragged_range(first, counts)
    begins = cuts
    stops = cuts + _PIECE
    begins[offsets[:-1]] = starts
    stops[offsets[1:] - 1] = ends
    return np.column_stack([np.repeat(labels, counts), begins, stops - begins]).astype(np.int64), counts
