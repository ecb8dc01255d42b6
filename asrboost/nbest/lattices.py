"""From lattices to N-best lists."""

from collections.abc import Iterable

from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.transitions import TransitionModel
from asrboost.nbest._paths import Paths
from asrboost.nbest.folder import NBest
from asrboost.nbest.segments import Segmentation, split_alignments
from asrboost.nbest.weights import Weights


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
