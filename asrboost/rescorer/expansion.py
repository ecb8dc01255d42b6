"""Expand a decoder's lattices for the scorers that a rescorer has."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.kaldi.lattice import Lattice
from asrboost.lattice.expand import ExpandedLattice, Expander, Realignment
from asrboost.lattice.histories import Histories
from asrboost.lattice.ngrams import NgramStates
from asrboost.lattice.search import best_paths, first_pass_costs
from asrboost.lattice.words import WordAligner
from asrboost.nbest.scales import Scales
from asrboost.scorers._frame_scores import GmmScores, NetworkScores

_ACOUSTIC_SCALE = 0.1
"""The weight of the aligner's log-likelihoods beside the first pass's costs, in choosing the path that sets a time."""


def load_aligner(
    model: Path | None, data: Path, fbanks: Path | None, transform_dir: Path | None
) -> NetworkScores | GmmScores | None:
    """Open the model that gives the phones new times: a KL-HMM's file, or a GMM's folder."""
    if model is None:
        return None
    return (
        GmmScores(model, data, transform_dir) if model.is_dir() else NetworkScores(model, data, fbanks, transform_dir)
    )


@dataclass(frozen=True)
class Expansion:
    word_aligner: WordAligner
    first_pass: Scales
    ngrams: NgramStates | None
    aligner: NetworkScores | GmmScores | None
    phone_context: bool
    arcs_per_frame: float
    slack: int
    last_words: int

    def expand(self, utterance: str, lattice: Lattice) -> tuple[ExpandedLattice, bool] | None:
        """Return what ``Expander.expand`` does, or None if the lattice has no path."""
        if not best_paths(lattice, first_pass_costs(lattice, self.first_pass), 1):
            return None
        if lattice.words.any() and not len(lattice.transition_ids):
            raise InputError("the lattice has no alignments (transition-ids). Rescore its N-best list instead.")
        realignment = None
        if self.aligner:
            if self.word_aligner.max_phone >= len(self.aligner.class_of):
                raise InputError("the aligner lacks phones that the decoder has. Give one of the same lang folder.")
            scores = np.ascontiguousarray(_ACOUSTIC_SCALE * self.aligner.score(utterance), np.float32)
            realignment = Realignment(scores, self.aligner.class_of, self.slack)
        histories = Histories(self.ngrams, self.last_words)
        expander = Expander(
            self.word_aligner, self.first_pass, histories.after, self.phone_context, self.arcs_per_frame
        )
        return expander.expand(lattice, realignment)
