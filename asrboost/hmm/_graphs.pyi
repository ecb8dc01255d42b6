from asrboost.base.arrays import Ints
from asrboost.kaldi.fst import Fst
from asrboost.kaldi.transitions import TransitionModel
from asrboost.kaldi.tree import Tree

def spell_words(lexicon: Fst, words: Ints) -> Fst:
    """Compose a lexicon, sorted by output, with one sentence."""

class Expander:
    def __init__(self, transitions: TransitionModel, tree: Tree) -> None: ...
    def expand(self, phones: Fst, first_marker: int) -> Fst:
        """Replace each phone by its HMM in context, without self-loops or transition costs.

        Inputs from ``first_marker`` up are disambiguation symbols. They come out above all
        transition-ids, as does one more that stands where a phone is read but no HMM is due yet.
        """
