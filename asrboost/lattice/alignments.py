"""Alignments from lattices: the best path's transition-ids, and each frame's posteriors."""

from dataclasses import replace

import numpy as np

from asrboost.base.arrays import Floats, Ints, ragged_range
from asrboost.base.source import Source
from asrboost.kaldi.codecs import INT_VECTOR, LATTICE
from asrboost.kaldi.fst import MAGIC
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice.search import best_paths, first_pass_costs
from asrboost.nbest.scales import Scales

_ALIGNMENT_SCALES = Scales(acoustic_scale=0.1)


def _read_alignment(source: Source) -> Ints:
    if source.peek(1) != MAGIC[:1]:
        return INT_VECTOR.read(source)
    lattice = LATTICE.read(source)
    paths = best_paths(lattice, first_pass_costs(lattice, _ALIGNMENT_SCALES), 1)
    arcs = paths[0] if paths else np.zeros(0, int)
    return lattice.transition_ids[ragged_range(lattice.offsets[arcs], np.diff(lattice.offsets)[arcs])]


ALIGNMENT = replace(INT_VECTOR, read=_read_alignment)
"""Transition-ids, or a binary lattice whose best path has them, as a chain recipe keeps its training set."""


def frame_posteriors(lattice: Lattice, acoustic_scale: float) -> tuple[Ints, Ints, Floats]:
    """Return a frame, a transition-id and a posterior for each frame of each arc. The lattice must be sorted."""
    scores = -(lattice.costs.astype(float) @ [1, acoustic_scale])
    lengths = np.diff(lattice.offsets)
    forward = np.full(lattice.num_states + 1, -np.inf)  # FINAL indexes the last.
    backward = forward.copy()
    times = np.zeros(lattice.num_states + 1, int)
    forward[lattice.start] = backward[FINAL] = 0
    arcs = list(zip(lattice.sources.tolist(), lattice.targets.tolist(), scores, lengths, strict=True))
    for source, target, score, length in arcs:
        forward[target] = np.logaddexp(forward[target], forward[source] + score)
        times[target] = times[source] + length
    for source, target, score, _ in reversed(arcs):
        backward[source] = np.logaddexp(backward[source], backward[target] + score)
    posteriors = np.exp(forward[lattice.sources] + scores + backward[lattice.targets] - forward[FINAL])
    return ragged_range(times[lattice.sources], lengths), lattice.transition_ids, np.repeat(posteriors, lengths)
