"""From lattices to N-best lists, and to the first pass's best LM weight and word penalty."""

from collections.abc import Iterable

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.transitions import TransitionModel
from asrboost.nbest._paths import Paths
from asrboost.nbest.folder import NBest
from asrboost.nbest.segments import Segmentation, split_alignments
from asrboost.nbest.weights import Weights

LM_WEIGHTS = (0.5, 0.7, 1, 1.4, *range(2, 31), 32, 35, 40, 45, 50)
WORD_PENALTIES = (-1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0)


def extract_nbest(
    utterance: str,
    lattice: Lattice,
    count: int,
    weights: Weights,
    symbols: dict[int, str],
    model: TransitionModel,
    subsampling: int,
) -> tuple[NBest, Segmentation]:
    """Return the ``count`` best distinct sentences, each with its best alignment. There may be none."""
    sentences, costs, ids, lengths = Paths(lattice).n_best(count, weights.acoustic_scale, weights.word_penalty)
    ranks = list(range(1, len(sentences) + 1))
    nbest = NBest(utterance, ranks, [spell(words, symbols) for words in sentences], costs[:, 0], costs[:, 1])
    return nbest, split_alignments(model, ids, lengths, subsampling)


def spell(words: Iterable[int], symbols: dict[int, str]) -> list[str]:
    try:
        return [symbols[word] for word in words]
    except KeyError as error:
        raise InputError(f"word {error} is not in the word list. Give the words.txt of the decoding graph.") from None


def grid_sentences(lattice: Lattice, symbols: dict[int, str]) -> tuple[list[list[str]], Ints]:
    """Return the distinct best sentences, and which wins at each of ``LM_WEIGHTS`` by ``WORD_PENALTIES``."""
    paths, numbers = Paths(lattice), dict[tuple[int, ...], int]()
    winners = [
        [numbers.setdefault(paths.best_words(1 / weight, penalty), len(numbers)) for penalty in WORD_PENALTIES]
        for weight in LM_WEIGHTS
    ]
    return [spell(words, symbols) for words in numbers], np.array(winners, np.int16)


def best_grid_point(errors: Ints) -> Weights:
    """Take the fewest errors. Among equals, take the best neighbourhood, and then the usual setting."""
    padded = np.pad(errors, 1, "edge")
    around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).sum(axis=(2, 3))
    unusual = np.abs(np.log(np.array(LM_WEIGHTS) / 10))[:, None] + np.abs(WORD_PENALTIES)
    row, column = divmod(int(np.lexsort((unusual.ravel(), around.ravel(), errors.ravel()))[0]), errors.shape[1])
    return Weights(1.0, 1 / LM_WEIGHTS[row], WORD_PENALTIES[column])
