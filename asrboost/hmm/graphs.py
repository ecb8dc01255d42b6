"""Graphs from transition-ids to words: one for each transcript, or HCLG for a language model."""

import copy
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, offsets_of, ragged_range
from asrboost.base.errors import InputError
from asrboost.hmm._graphs import Expander, spell_words
from asrboost.kaldi.fst import INPUT, OUTPUT, TARGET, Fst, read_fst, write_fst
from asrboost.kaldi.symbols import MAX_PHONE_ID
from asrboost.kaldi.transitions import TransitionModel
from asrboost.kaldi.tree import Tree

SELF_LOOP_SCALE = 0.1
"""Kaldi's scale for a GMM's choice between staying in a state and leaving it."""


class TranscriptGraphs:
    """Graphs that allow each pronunciation and optional silence. They carry no transition costs."""

    def __init__(self, lexicon: Fst, transitions: TransitionModel, tree: Tree) -> None:
        self._lexicon = lexicon.sorted_by(OUTPUT)
        self._transitions = transitions
        self._expander = Expander(transitions, tree)

    def with_lexicon(self, lexicon: Fst) -> "TranscriptGraphs":
        """Return the graphs of another lexicon, for the same model."""
        other = copy.copy(self)
        other._lexicon = lexicon.sorted_by(OUTPUT)
        return other

    def compile(self, words: list[int]) -> Fst:
        """Return the graph from transition-ids to these word ids."""
        phones = spell_words(self._lexicon, np.array(words, np.int32))
        states = _remove_disambig(self._expander.expand(phones, MAX_PHONE_ID + 1), self._transitions)
        return add_self_loops(states, self._transitions)


def decoding_graph(
    lexicon: Fst, grammar: Fst, first_disambig: int, transitions: TransitionModel, tree: Tree, loop_scale: float
) -> Fst:
    """Build HCLG from L_disambig.fst and G.fst, by the steps of Kaldi's mkgraph.sh."""
    phones = _optimise(lexicon.sorted_by(OUTPUT), grammar.sorted_by(INPUT))
    states = _optimise(Expander(transitions, tree).expand(phones, first_disambig), None)
    graph = add_self_loops(_remove_disambig(states, transitions), transitions)
    graph.costs[:] += transition_costs(transitions, loop_scale)[graph.arcs[:, INPUT]]
    return graph


def transition_costs(transitions: TransitionModel, loop_scale: float = SELF_LOOP_SCALE) -> Floats:
    """Return each transition-id's cost. The scale leaves alone the choice among a state's ways out."""
    log_probs = transitions.log_probs.astype(np.float64)
    staying = np.where(transitions.loops > 0, np.exp(log_probs[transitions.loops]), 0)
    leaving = np.log(np.maximum(1 - staying, 1e-10))
    costs = -np.where(transitions.is_loop, loop_scale * log_probs, log_probs - leaving + loop_scale * leaving)
    costs[0] = 0
    return costs.astype(np.float32)


def add_self_loops(graph: Fst, transitions: TransitionModel) -> Fst:
    """Put each loop after its forward transition, as Kaldi does. A state is copied for each loop that it needs."""
    size = len(transitions.table)
    wanted = graph.arcs[:, TARGET].astype(np.int64) * size + transitions.loops[graph.arcs[:, INPUT]]
    names, numbers = np.unique(np.append(wanted, [graph.start * size]), return_inverse=True)
    originals, loops = np.divmod(names, size)
    counts = np.diff(graph.first)[originals]
    looping = np.flatnonzero(loops)
    copied = ragged_range(graph.first[originals], counts)
    arcs = graph.arcs[copied]
    arcs[:, TARGET] = numbers[copied]
    added = np.zeros((len(looping), 4), np.int32)
    added[:, INPUT] = loops[looping]
    added[:, TARGET] = looping
    arcs = np.insert(arcs, offsets_of(counts)[looping + 1], added, axis=0)
    return Fst(int(numbers[-1]), graph.finals[originals], offsets_of(counts + (loops > 0)), arcs)


def _remove_disambig(graph: Fst, transitions: TransitionModel) -> Fst:
    """Replace the disambiguation symbols on the input side by epsilon."""
    arcs = graph.arcs.copy()
    arcs[arcs[:, INPUT] >= len(transitions.table), INPUT] = 0
    return replace(graph, arcs=arcs)


def _optimise(graph: Fst, then: Fst | None) -> Fst:
    """Compose with ``then``, if given; determinise in the log semiring; minimise."""
    import kaldifst

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fst")

        def to_kaldifst(fst: Fst) -> "kaldifst.StdVectorFst":
            write_fst(path, fst)
            return kaldifst.StdVectorFst.read(str(path))

        built = kaldifst.compose(to_kaldifst(graph), to_kaldifst(then)) if then else to_kaldifst(graph)
        if built.num_states == 0:
            raise InputError("the lexicon can spell no sentence of G.fst. Make both from one words.txt.")
        try:
            kaldifst.determinize_star(built, use_log=True)
        except RuntimeError:
            raise InputError("the graph cannot be determinised. Does G.fst lack the back-off symbol #0?") from None
        kaldifst.minimize_encoded(built)
        built.write(str(path))
        return read_fst(path)
