"""The language model of a decoding graph. One that is too large is pruned, and the whole is kept for the lattices."""

import logging
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import located
from asrboost.kaldi.fst import Fst
from asrboost.lm.arpa import read_arpa, write_arpa
from asrboost.lm.grammar import grammar_fst
from asrboost.lm.ngrams import Ngrams
from asrboost.lm.pruning import prune_ngrams

PRUNED = "G.pruned.arpa"
WHOLE = "G.whole.arpa"
FILE_NAMES = (PRUNED, WHOLE)
"""A lang folder and a graph folder have both, or neither."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GraphModel:
    grammar: Fst
    arpas: dict[str, Ngrams]
    """By the name of their file. It is empty where nothing was pruned."""

    @staticmethod
    def compile(arpa: str, words: dict[int, str], max_ngrams: int | None) -> "GraphModel":
        whole = Ngrams.of(read_arpa(arpa))
        arpas = {}
        if max_ngrams and len(whole) > max_ngrams:
            arpas = {WHOLE: whole, PRUNED: prune_ngrams(whole, max_ngrams)}
            log.info("pruned %d n-grams to %d for the graph", len(whole), len(arpas[PRUNED]))
        with located(arpa):
            return GraphModel(grammar_fst(arpas.get(PRUNED, whole), words), arpas)

    def write_arpas(self, folder: Path) -> None:
        for name, model in self.arpas.items():
            write_arpa(folder / name, model)


def pruned_size(lang: Path) -> int | None:
    """Return the n-grams to which a lang folder's model was pruned, if it was."""
    return len(Ngrams.of(read_arpa(lang / PRUNED))) if (lang / PRUNED).exists() else None
