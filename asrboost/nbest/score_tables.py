"""What every acoustic scorer does with an N-best folder."""

from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.batches import batches
from asrboost.base.tally import Tally
from asrboost.kaldi.codecs import MATRIX, VECTOR
from asrboost.kaldi.tables import write_table
from asrboost.nbest.folder import NBest, is_lattice_folder, list_sizes, read_nbest, read_segmentations
from asrboost.nbest.segments import Segmentation


def write_scores(
    folder: Path,
    score: Callable[[str, Segmentation], Floats],
    wspecifier: str,
    is_mine: Callable[[str], bool] | None,
    progress: Callable[..., Iterable[Any]],
    check: Callable[[], object] = lambda: None,
) -> None:
    """Write a table with a row of scores for each hypothesis of the folder.

    ``score`` gives an utterance's (hypotheses, columns). ``is_mine`` picks one job's utterances. A folder of
    expanded lattices gets one matrix for each utterance, with a row for each token.

    ``check`` runs at the end, before the table appears.
    """
    tally = Tally(partial=is_mine is not None)
    by_utterance = is_lattice_folder(folder)
    with write_table(wspecifier, MATRIX if by_utterance else VECTOR) as write:
        for key, paths in progress(read_segmentations(folder)):
            if is_mine is not None and not is_mine(key):
                continue
            scores = score(key, paths).astype(np.float32)
            if by_utterance:
                write(key, scores)
            else:
                for rank, row in enumerate(scores, 1):
                    write(f"{key}-{rank}", row)
            tally.done += 1
        check()
        tally.finish()


def write_text_scores(
    folder: Path,
    score: Callable[[list[list[str]]], Floats],
    wspecifier: str,
    progress: Callable[..., Iterable[Any]],
    part: tuple[int, int] | None = None,
    batch_size: int = 1,
) -> None:
    """Write a table from a function that gives each sentence a row of scores.

    It is called with several lists at once, up to ``batch_size`` sentences.
    """

    def score_batch(lists: list[NBest]) -> Floats:
        return score([words for nbest in lists for words in nbest.sentences])

    _write_batches(folder, score_batch, wspecifier, progress, part, batch_size)


def write_list_scores(
    folder: Path,
    score: Callable[[NBest], Floats],
    wspecifier: str,
    progress: Callable[..., Iterable[Any]],
    part: tuple[int, int] | None,
) -> None:
    """Write a table from a function of a list."""
    _write_batches(folder, lambda lists: score(lists[0]), wspecifier, progress, part, 1)


def _write_batches(
    folder: Path,
    score: Callable[[list[NBest]], Floats],
    wspecifier: str,
    progress: Callable[..., Iterable[Any]],
    part: tuple[int, int] | None,
    batch_size: int,
) -> None:
    """With ``part``, the J-th of N jobs takes every N-th list."""
    job, jobs = part or (1, 1)
    tally = Tally(partial=part is not None)
    with write_table(wspecifier, VECTOR) as write:
        mine = progress(islice(read_nbest(folder), job - 1, None, jobs), -(-len(list_sizes(folder)) // jobs))
        for lists in batches(mine, lambda nbest: len(nbest.ranks), batch_size):
            keys = [key for nbest in lists for key in nbest.keys]
            for key, row in zip(keys, score(lists).astype(np.float32), strict=True):
                write(key, row)
            tally.done += len(lists)
        tally.finish()
