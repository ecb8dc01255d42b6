"""Expand a decoder's lattices for the scorers that a rescorer has."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from asrboost.base.arrays import offsets_of
from asrboost.base.errors import InputError
from asrboost.kaldi.codecs import LATTICE
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.specifiers import can_reread
from asrboost.kaldi.tables import read_table
from asrboost.lattice.expand import ExpandedLattice, Expander, Realignment
from asrboost.lattice.histories import Histories, States
from asrboost.lattice.search import best_paths, first_pass_costs
from asrboost.lattice.words import WordAligner
from asrboost.nbest.scales import Scales
from asrboost.scorers._frame_scores import FrameScores, GmmScores
from asrboost.scorers._interface import AlignsPhones, Model
from asrboost.scorers._speech import Speech
from asrboost.scorers.klhmm import KlHmmModel

_ACOUSTIC_SCALE = 0.1
"""The weight of the aligner's log-likelihoods beside the first pass's costs, in choosing the path that sets a time."""


def read_part(rspecifier: str, part: tuple[int, int] | None) -> Iterator[tuple[str, Lattice]]:
    """Yield a job's lattices. The jobs' outputs, end to end, are in the table's order, if it can be read twice."""
    job, jobs = part or (1, 1)
    if jobs == 1 or not can_reread(rspecifier):
        return islice(read_table(rspecifier, LATTICE), job - 1, None, jobs)
    starts = offsets_of([len(lattice.words) + 1 for _, lattice in read_table(rspecifier, LATTICE)])
    first, end = np.searchsorted(starts, [starts[-1] * (job - 1) / jobs, starts[-1] * job / jobs]).tolist()
    return islice(read_table(rspecifier, LATTICE), first, end)


def load_aligner(models: list[Model], path: Path | None, speech: Speech) -> FrameScores | None:
    """Open what gives the phones new times: one of the models, or else a KL-HMM's file or a GMM's folder."""
    for model in models:
        if isinstance(model, AlignsPhones):
            return model.frame_scores(speech)
    if path is None:
        return None
    return GmmScores(path, speech.data, speech.transforms) if path.is_dir() else KlHmmModel(path).frame_scores(speech)


@dataclass(frozen=True)
class Expansion:
    word_aligner: WordAligner
    first_pass: Scales
    states: list[States]
    aligner: FrameScores | None
    phone_context: bool
    arcs_per_frame: float
    slack: int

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
        histories = Histories(self.states)
        expander = Expander(
            self.word_aligner, self.first_pass, histories.after, self.phone_context, self.arcs_per_frame
        )
        return expander.expand(lattice, realignment)
