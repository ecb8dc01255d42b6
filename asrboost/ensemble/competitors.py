"""The posteriors of the right answer and of its competitors: for an utterance, Eq. (3), and at each frame, Eq. (5).

They are stored as a matrix. Its first row is the utterance, and each later one is a run of frames. A row holds its
number of frames, the right answer's posterior, and each competitor's, filled up with -1.
"""

from collections.abc import Sequence

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError

# The columns of the matrix.
FRAMES = 0
CORRECT = 1
COMPETITORS = slice(2, None)


def competitors_of(posteriors: Floats, words: Ints, correct: int) -> Floats:
    """Return an utterance's matrix, from the posteriors of its hypotheses.

    ``words`` is (hypotheses, frames): a number for the word at each frame. Row ``correct`` is the reference's.
    """
    frames = words.shape[1]
    any_word_changes = (words[:, 1:] != words[:, :-1]).any(axis=0)
    starts = np.flatnonzero(np.append(True, any_word_changes))
    lengths = np.diff(starts, append=frames)
    rows: list[Sequence[float]] = [[frames, posteriors[correct], *np.delete(posteriors, correct)]]
    for run_words, length in zip(words[:, starts].T, lengths, strict=True):
        word_posteriors = np.bincount(run_words, posteriors)
        correct_word = run_words[correct]
        other_words = sorted(set(run_words.tolist()) - {correct_word})
        rows.append([length, word_posteriors[correct_word], *word_posteriors[other_words]])
    matrix = np.full((len(rows), max(len(posteriors) + 1, 3)), -1, np.float32)
    matrix[:, 2] = 0  # A short list may show no competitor, but there is always one. Its posterior is 0.
    for target, row in zip(matrix, rows, strict=True):
        target[: len(row)] = row
    return matrix


def check_competitors(matrix: Floats) -> None:
    """Raise an InputError unless the matrix is one that ``competitors_of`` could have made."""
    shaped = len(matrix) > 1 and matrix.shape[1] > 2 and (abs(matrix[:, 1:]) < 1.001).all()
    counts = matrix[:, :1].ravel()
    if not (
        shaped
        and (matrix[:, :3] >= 0).all()
        and (counts % 1 == 0).all()
        and 0 < counts[1:].sum() == counts[0] < 1 << 24
    ):
        raise InputError("the entry is not a matrix of competitors. Give the output of find-competitors.")
