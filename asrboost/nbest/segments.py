"""Phone segments: a matrix for each utterance, with one row for each distinct segment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range, sum_rows
from asrboost.base.errors import InputError
from asrboost.base.source import Source
from asrboost.kaldi.codecs import INT_VECTOR, Codec, marked_codec
from asrboost.kaldi.fst import MAGIC
from asrboost.kaldi.matrices import pack_matrix, read_matrix
from asrboost.kaldi.tokens import TokenReader
from asrboost.kaldi.transitions import TransitionModel, load_transition_model, subsampling_beside

# LEFT and RIGHT are 0 at the ends of the utterance. The three states begin at START, SECOND and THIRD.
# FRAMES is the length of the utterance. WRONG is 1 for a segment that is known not to be its phone.
PHONE, LEFT, RIGHT, START, SECOND, THIRD, END, FRAMES, WRONG = range(9)


@dataclass(frozen=True)
class Segmentation:
    """The alignments of an utterance's hypotheses, which share most of their segments."""

    segments: Ints
    indices: Ints
    offsets: Ints
    """Hypothesis h is the rows ``indices[offsets[h]:offsets[h + 1]]`` of ``segments``."""

    def path(self, hypothesis: int) -> Ints:
        """Return the rows of ``segments`` that make up a hypothesis, counted from 0."""
        return self.indices[self.offsets[hypothesis] : self.offsets[hypothesis + 1]]

    def top(self, count: int) -> "Segmentation":
        """Keep the first ``count`` hypotheses, and only their segments."""
        return self.select(range(1, min(count + 1, len(self.offsets))))

    def sums(self, values: Floats) -> Floats:
        """Sum the segments' ``values`` over each hypothesis."""
        return sum_rows(values[self.indices], self.offsets)

    def select(self, ranks: Sequence[int] | Ints) -> "Segmentation":
        """Keep the hypotheses of these ranks, in this order, and only their segments."""
        chosen = np.array(ranks, np.int64) - 1
        lengths = np.diff(self.offsets)[chosen]
        used, indices = np.unique(self.indices[ragged_range(self.offsets[chosen], lengths)], return_inverse=True)
        return Segmentation(self.segments[used], indices.astype(np.int32), offsets_of(lengths))

    def with_path(self, segments: Ints) -> "Segmentation":
        """Add one more hypothesis at the end."""
        return Segmentation.join([self, Segmentation(segments, np.arange(len(segments)), offsets_of([len(segments)]))])

    @staticmethod
    def join(parts: Sequence["Segmentation"]) -> "Segmentation":
        """Put the hypotheses of several lists of one utterance end to end."""
        rows, numbers = np.unique(np.vstack([part.segments for part in parts]), axis=0, return_inverse=True)
        starts = offsets_of([len(part.segments) for part in parts])
        indices = np.concatenate([part.indices + start for part, start in zip(parts, starts, strict=False)])
        lengths = np.concatenate([np.diff(part.offsets) for part in parts])
        return Segmentation(rows, numbers.ravel().astype(np.int32)[indices], offsets_of(lengths))

    def pack_paths(self) -> Ints:
        """Return each hypothesis's count of segments followed by their rows, end to end."""
        return np.insert(self.indices, self.offsets[:-1], np.diff(self.offsets))

    @staticmethod
    def unpack(segments: Ints, packed: Ints) -> "Segmentation":
        """Undo ``pack_paths``."""
        heads = []
        at = 0
        while at < len(packed) and packed[at] >= 0:
            heads.append(at)
            at += 1 + int(packed[at])
        indices = np.delete(packed, heads)
        if at != len(packed) or not ((indices >= 0) & (indices < len(segments))).all():
            raise InputError("the paths do not fit the segments. Make the N-best folder again.")
        return Segmentation(segments, indices, offsets_of(packed[heads]))


def length_of(segments: Ints) -> int | None:
    """Return the frames of the segments' utterance."""
    return int(segments[:, FRAMES].max()) if len(segments) else None


def spans_within(segments: Ints, frames: int) -> tuple[Ints, Ints]:
    """Return the starts and ends, cut to features that may be a little shorter. None is empty."""
    starts = np.minimum(segments[:, START], frames - 1)
    return starts, np.clip(segments[:, END], starts + 1, frames)


def split_alignments(model: TransitionModel, ids: Ints, lengths: Ints, subsampling: int) -> Segmentation:
    """Split alignments, given end to end, into phones. Frames are multiplied by ``subsampling``."""
    rows, indices, counts = model.split_phones(ids, lengths, subsampling)
    frames = lengths.max(initial=0) * subsampling
    frames_and_wrong = np.tile(np.array([frames, 0], np.int32), (len(rows), 1))
    return Segmentation(np.hstack([rows, frames_and_wrong]), indices, offsets_of(counts))


def segments_of(model: TransitionModel, ids: Ints, subsampling: int) -> Ints:
    """Split one alignment."""
    return split_alignments(model, ids, np.array([len(ids)]), subsampling).segments


def _read_segments(reader: TokenReader) -> Ints:
    matrix = read_matrix(reader)
    if not len(matrix):
        return np.zeros((0, WRONG + 1), np.int32)
    if matrix.shape[1] == WRONG + 1 and ((matrix >= 0) & (matrix <= 1 << 24) & (matrix == matrix.round())).all():
        rows = matrix.astype(np.int32)
        if (np.diff(rows[:, START : FRAMES + 1]) >= 0).all() and (rows[:, END] > rows[:, START]).all():
            return rows
    raise InputError(
        "the entry is not a matrix of phone segments, as split-alignments and extract-nbest write them. "
        "Check the order of the arguments."
    )


def segments_codec(model: Path | None) -> Codec[Ints]:
    """Return the codec of phone segments. With a final.mdl, it also takes alignments, and splits them."""
    matrices = marked_codec(_read_segments, lambda rows, binary: pack_matrix(rows.astype(np.float32), binary))
    load = cache(lambda path: (load_transition_model(path), subsampling_beside(path)))

    def read(source: Source) -> Ints:
        start = source.peek(3)
        if start.startswith(MAGIC[:1]):
            raise InputError("the entry is a lattice, and not phone segments. Run extract-nbest, for its segments.ark.")
        if start != b"\0B\4" and not start[:1].isdigit():
            return matrices.read(source)
        if not model:
            raise InputError(
                "the entry is an alignment, and not phone segments. "
                "Run split-alignments on it, or pass --model if the stage has that."
            )
        transitions, subsampling = load(model)
        return segments_of(transitions, INT_VECTOR.read(source), subsampling)

    return replace(matrices, read=read)


SEGMENTS = segments_codec(None)
