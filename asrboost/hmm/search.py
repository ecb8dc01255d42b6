"""Forced alignment and decoding, over any scores of pdfs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.errors import InputError
from asrboost.hmm._decoder import Decoder
from asrboost.hmm.graphs import transition_costs
from asrboost.hmm.lattices import word_lattice
from asrboost.kaldi.fst import INPUT, Fst
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.transitions import PDF, TransitionModel

_UNLIMITED = 1 << 40


@dataclass(frozen=True)
class AlignOptions:
    """The acoustic scale and the two beams of forced alignment."""

    acoustic_scale: float = 0.1
    beam: float = 10.0
    retry_beam: float = 100.0


class Aligner:
    """Aligns with the graphs of ``TranscriptGraphs``. Threads may share one."""

    def __init__(self, transitions: TransitionModel, options: AlignOptions) -> None:
        self._pdfs = transitions.table[:, PDF]
        self._costs = transition_costs(transitions)
        self._options = options

    def align(self, graph: Fst, score: Callable[[Ints], Floats]) -> tuple[Ints | None, bool]:
        """``score`` gives the columns of some pdfs. Return the transition-ids, or None, and whether it retried."""
        return self.align_each([graph], score)[0]

    def align_each(self, graphs: Sequence[Fst], score: Callable[[Ints], Floats]) -> list[tuple[Ints | None, bool]]:
        """Align several graphs with one utterance. A pdf that they share is scored once."""
        columns, scores = self._scores_for(graphs, score)
        searches = (self._search(graph, columns, scores, 0) for graph in graphs)
        return [(decoder.best_path() if decoder else None, retried) for decoder, retried in searches]

    def lattice(self, graph: Fst, score: Callable[[Ints], Floats]) -> Lattice | None:
        """Return the alignment as a lattice, which has its costs."""
        beam = 0.01
        decoder, _ = self._search(graph, *self._scores_for([graph], score), beam)
        return word_lattice(*decoder.raw_lattice(), self._options.acoustic_scale, beam) if decoder else None

    def _scores_for(self, graphs: Sequence[Fst], score: Callable[[Ints], Floats]) -> tuple[Ints, Floats]:
        """Return the column of each transition-id that the graphs have, and the scores."""
        is_used = np.zeros(self._pdfs.max() + 1, bool)
        for graph in graphs:
            is_used[self._pdfs[graph.arcs[:, INPUT]]] = True
        places = is_used.cumsum(dtype=np.int32) - 1
        return places[self._pdfs], np.ascontiguousarray(score(np.flatnonzero(is_used)), np.float32)

    def _search(self, graph: Fst, columns: Ints, scores: Floats, lattice_beam: float) -> tuple[Decoder | None, bool]:
        decoder = Decoder(graph, columns, self._costs)
        options = self._options
        for beam in (options.beam, options.retry_beam):
            if len(scores) and decoder.search(scores, options.acoustic_scale, beam, _UNLIMITED, lattice_beam):
                return decoder, beam != options.beam
        return None, True


@dataclass(frozen=True)
class DecodeOptions:
    """The acoustic scale and the pruning limits of decoding."""

    acoustic_scale: float
    beam: float
    lattice_beam: float
    max_active: int

    @staticmethod
    def of(flags: Mapping[str, Any]) -> "DecodeOptions":
        """Take them from a config's section for a stage that decodes."""
        return DecodeOptions(*(flags[name] for name in ("acoustic-scale", "beam", "lattice-beam", "max-active")))


class LatticeDecoder:
    """Decodes state scores into word lattices, by a Viterbi beam search of HCLG."""

    def __init__(self, graph: Fst, transitions: TransitionModel, options: DecodeOptions) -> None:
        size = len(transitions.table)
        if graph.arcs[:, INPUT].max(initial=0) >= size:
            raise InputError("the graph has transition-ids that the model lacks. Build it for this model.")
        if graph.has_epsilon_cycle():
            raise InputError("the graph has a cycle that takes no frame. Build it again, from a sound G.fst.")
        pdfs = np.ascontiguousarray(transitions.table[:, PDF])
        self._decoder = Decoder(graph, pdfs, np.zeros(size, np.float32))
        self._options = options
        self._num_pdfs = int(pdfs.max()) + 1

    def decode(self, scores: Floats, options: DecodeOptions | None = None) -> tuple[Lattice | None, bool]:
        """Return the lattice, or None if no path survives, and whether its paths end in final states.

        ``options`` replace the decoder's own.
        """
        check_scores(scores, self._num_pdfs)
        options = options or self._options
        scale = options.acoustic_scale
        scores = np.ascontiguousarray(scores, np.float32)
        reached_end = self._decoder.search(scores, scale, options.beam, options.max_active, options.lattice_beam)
        start, arcs, costs = self._decoder.raw_lattice()
        if start < 0:
            return None, reached_end
        return word_lattice(start, arcs, costs, scale, options.lattice_beam), reached_end


def check_scores(scores: Floats, num_pdfs: int) -> None:
    """Refuse scores that are not finite, or that do not have one column for each pdf."""
    if scores.shape[1] != num_pdfs:
        raise InputError(
            f"the scores have {scores.shape[1]} columns, but the model has {num_pdfs} pdfs. Give one each."
        )
    if not (np.abs(scores) < 1e30).all():
        raise InputError("the scores hold NaN or infinity. Floor them, or check the features.")
