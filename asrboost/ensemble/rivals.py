"""The posteriors of the right answer and of its rivals: for an utterance, Eq. (3), and at each frame, Eq. (5).

They are stored as a matrix. Its first row is the utterance, and each later one is a run of frames. A row holds its
number of frames, the right answer's posterior, and each rival's, filled up with -1.
"""

from collections.abc import Sequence

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError

FRAMES, CORRECT, RIVALS = 0, 1, slice(2, None)


def rivals_of(posteriors: Floats, words: Ints, correct: int) -> Floats:
    """``words`` is (hypotheses, frames): a number for the word at each frame. Row ``correct`` is the reference's."""
    starts = np.flatnonzero(np.append(True, (words[:, 1:] != words[:, :-1]).any(axis=0)))
    rows: list[Sequence[float]] = [[words.shape[1], posteriors[correct], *np.delete(posteriors, correct)]]
    for column, length in zip(words[:, starts].T, np.diff(starts, append=words.shape[1]), strict=True):
        sums, others = np.bincount(column, posteriors), sorted(set(column.tolist()) - {column[correct]})
        rows.append([length, sums[column[correct]], *sums[others]])
    matrix = np.full((len(rows), max(len(posteriors) + 1, 3)), -1, np.float32)
    matrix[:, 2] = 0  # A short list may show no rival, but there is always one. Its posterior is 0.
    for target, row in zip(matrix, rows, strict=True):
        target[: len(row)] = row
    return matrix


def check_rivals(matrix: Floats) -> None:
    shaped = len(matrix) > 1 and matrix.shape[1] > 2 and (abs(matrix[:, 1:]) < 1.001).all()
    counts = matrix[:, :1].ravel()
    if not (
        shaped
        and (matrix[:, :3] >= 0).all()
        and (counts % 1 == 0).all()
        and 0 < counts[1:].sum() == counts[0] < 1 << 24
    ):
        raise InputError("the entry is not a matrix of rivals. Give the output of find-rivals.")
