"""A training set on disk, of which only a block of frames is in memory at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asrboost.base.arrays import Array, Floats, Ints, offsets_of
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.outputs import make_folder, open_output
from asrboost.base.threads import share
from asrboost.hmm.likelihoods import moments

BLOCK = 1 << 20
"""The frames whose statistics are summed at once: nearly three hours."""
PIECE = 1 << 16
SCRATCH_FORMAT = "asrboost-training-scratch"


class Utterance(NamedTuple):
    words: list[int]
    frames: Floats
    weights: Floats


@dataclass(frozen=True)
class Corpus:
    """The frames, their weights and their alignment. A span counts the frames of all utterances end to end."""

    folder: Path
    offsets: Ints
    word_ids: Ints
    word_offsets: Ints
    dimension: int
    parts: int
    """The alignment is in so many files, one for each job."""
    frames_name: str = "frames"

    @staticmethod
    def write(folder: Path, utterances: Iterable[Utterance], parts: int) -> "Corpus":
        make_folder(folder)
        lengths = []
        words = []
        dimension = 0
        with open_output(folder / "frames") as frames, open_output(folder / "weights") as weights:
            for utterance in utterances:
                frames.write(utterance.frames.astype(np.float32).tobytes())
                weights.write(utterance.weights.astype(np.float64).tobytes())
                lengths.append(len(utterance.frames))
                words.append(np.array(utterance.words, np.int32))
                dimension = utterance.frames.shape[1]
        word_offsets = offsets_of([len(part) for part in words])
        return Corpus(folder, offsets_of(lengths), np.concatenate(words), word_offsets, dimension, parts)

    def save_index(self) -> None:
        """Leave what ``load`` needs, for jobs in other processes."""
        header = {"dimension": self.dimension, "parts": self.parts, "mean_weight": self._mean_weight}
        arrays = {name: getattr(self, name) for name in ("offsets", "word_ids", "word_offsets", "total")}
        write_bundle(self.folder / "index", SCRATCH_FORMAT, 1, Bundle(header, arrays))

    @staticmethod
    def load(folder: Path) -> "Corpus":
        bundle = read_bundle(folder / "index", {SCRATCH_FORMAT: 1})
        total = bundle.arrays.pop("total")
        offsets, ids, word_offsets = (bundle.arrays[name] for name in ("offsets", "word_ids", "word_offsets"))
        corpus = Corpus(folder, offsets, ids, word_offsets, bundle.header["dimension"], bundle.header["parts"])
        vars(corpus).update(total=total, _mean_weight=bundle.header["mean_weight"])  # Each would cost a pass.
        return corpus

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def num_frames(self) -> int:
        return int(self.offsets[-1])

    def span(self, first: int, end: int | None = None) -> slice:
        """Return the frames of one utterance, or of those from ``first`` up to ``end``."""
        return slice(int(self.offsets[first]), int(self.offsets[first + 1 if end is None else end]))

    def spans(self, size: int) -> list[slice]:
        """Cut all the frames into spans of this size."""
        return [slice(*ends) for ends in pairwise([*range(0, self.num_frames, size), self.num_frames])]

    def part(self, part: int) -> range:
        """Return the utterances of a job, which is counted from 0."""
        return range(*share(len(self), part, self.parts))

    def words(self, index: int) -> list[int]:
        return self.word_ids[self.word_offsets[index] : self.word_offsets[index + 1]].tolist()

    def frames(self, span: slice) -> Floats:
        return read_rows(self.folder / self.frames_name, np.dtype((np.float32, (self.dimension,))), span)

    def replace_frames(self, pieces: Iterable[Floats]) -> None:
        """Write all the frames anew. ``pieces`` may read the old ones."""
        with open_output(self.folder / self.frames_name) as sink:
            for frames in pieces:
                sink.write(frames.astype(np.float32).tobytes())
        vars(self).pop("total", None)
        (self.folder / "index").unlink(missing_ok=True)

    def copy_frames(self, name: str) -> "Corpus":
        """Return a corpus that shares all but the file of its frames."""
        copy = replace(self, frames_name=name)
        copy.replace_frames(map(self.frames, self.spans(PIECE)))
        return copy

    def weights(self, span: slice) -> Floats:
        """Thresholds on counts mean frames, so the weights of the frames that count are scaled to average 1."""
        return (self._given_weights(span) / self._mean_weight).astype(np.float32)

    def utterances(self, indices: Iterable[int]) -> Iterator[Utterance]:
        for index in indices:
            span = self.span(index)
            yield Utterance(self.words(index), self.frames(span), self._given_weights(span))

    def alignment(self, span: slice) -> Ints:
        """Return transition-ids. An utterance that could not be aligned has zeros."""
        pieces = []
        for part in range(self.parts):
            utterances = self.part(part)
            held = self.span(utterances.start, utterances.stop)
            wanted = slice(max(span.start, held.start) - held.start, min(span.stop, held.stop) - held.start)
            if wanted.start < wanted.stop:
                pieces.append(read_rows(self.folder / f"alignment.{part}", np.dtype(np.int32), wanted))
        return np.concatenate(pieces)

    def write_alignment(self, part: int, pieces: Iterable[Ints]) -> None:
        """Replace the transition-ids of a job's utterances."""
        with open_output(self.folder / f"alignment.{part}") as sink:
            for ids in pieces:
                sink.write(ids.astype(np.int32).tobytes())

    @cached_property
    def total(self) -> Floats:
        """The weighted sum of all frames' ``moments``, as one row."""
        return self.sum_by((np.zeros(span.stop - span.start, int) for span in self.spans(PIECE)), 1)

    def sum_by(self, groups: Iterable[Ints], count: int) -> Floats:
        """Return the weighted sums of each group's ``moments``. ``groups`` comes a ``PIECE`` of frames at a time."""
        from scipy.sparse import csr_array

        sums = np.zeros((count, 1 + 2 * self.dimension))
        for span, piece in zip(self.spans(PIECE), groups, strict=True):
            present, rows = np.unique(piece, return_inverse=True)
            members = csr_array((self.weights(span).astype(np.float64), (rows, np.arange(len(rows)))))
            sums[present] += members @ moments(self.frames(span))
        return sums

    def _given_weights(self, span: slice) -> Floats:
        return read_rows(self.folder / "weights", np.dtype(np.float64), span)

    @cached_property
    def _mean_weight(self) -> float:
        total = 0.0
        count = 0
        for weights in map(self._given_weights, self.spans(BLOCK)):
            total += float(weights[weights > 0].sum())
            count += int(np.count_nonzero(weights))
        return total / count


def read_rows(path: Path, row: "np.dtype[np.generic]", span: slice) -> Array:
    """Read some rows of a file that holds nothing else."""
    return np.fromfile(path, row, span.stop - span.start, offset=span.start * row.itemsize)
