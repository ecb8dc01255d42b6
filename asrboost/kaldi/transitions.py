"""Kaldi's transition model: what each transition-id of an alignment or lattice means."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.base.errors import InputError, located
from asrboost.base.textfile import read_count
from asrboost.kaldi import _phones
from asrboost.kaldi.matrices import pack_vector, read_vector
from asrboost.kaldi.specifiers import open_rxfile
from asrboost.kaldi.tokens import TokenReader, pack_int, take_binary_mark
from asrboost.kaldi.topology import Topology, pack_topology, read_topology

# The columns of TransitionModel.table.
PHONE, HMM_STATE, TARGET, NUM_STATES, TRANSITION_STATE, PDF = range(6)


@dataclass(frozen=True)
class TransitionModel:
    topology: Topology
    tuples: Ints
    """(transition-states, 4): phone, HMM state, forward pdf, self-loop pdf."""
    log_probs: Floats
    """By transition-id. Id 0 is unused."""

    @cached_property
    def table(self) -> Ints:
        """int32, one row for each transition-id, and zeros for id 0.

        A transition is a self-loop if TARGET equals HMM_STATE, and ends its phone if TARGET equals
        NUM_STATES, the number of emitting states.
        """
        rows = [(0,) * 6]
        for index, (phone, state, forward_pdf, self_loop_pdf) in enumerate(self.tuples.tolist()):
            hmm = self.topology.hmm(phone)
            for target, _ in hmm[state].transitions:
                pdf = self_loop_pdf if target == state else forward_pdf
                rows.append((phone, state, target, len(hmm) - 1, index, pdf))
        return np.array(rows, np.int32)

    @cached_property
    def is_loop(self) -> Bools:
        return (self.table[:, TARGET] == self.table[:, HMM_STATE]) & (self.table[:, PHONE] > 0)

    @cached_property
    def loops(self) -> Ints:
        """For each transition-id, the self-loop of the same state, or 0 if it has none."""
        by_state = np.zeros(len(self.tuples), np.int32)
        by_state[self.table[self.is_loop, TRANSITION_STATE]] = np.flatnonzero(self.is_loop)
        return by_state[self.table[:, TRANSITION_STATE]] * (self.table[:, PHONE] > 0)

    @cached_property
    def first_ids(self) -> Ints:
        """The lowest transition-id of each transition-state."""
        return 1 + np.searchsorted(self.table[1:, TRANSITION_STATE], np.arange(len(self.tuples)))

    def split_phones(self, ids: Ints, lengths: Ints, subsampling: int = 1) -> tuple[Ints, Ints, Ints]:
        """Split alignments, given end to end, as ``_phones.distinct_segments`` does, after checking them."""
        found = None
        if not len(ids) or 0 < ids.min() <= ids.max() < len(self.table):
            found = _phones.distinct_segments(self.table, ids, lengths.astype(np.int32), subsampling)
        if found is None:
            raise InputError(
                "the alignment does not follow the model's HMMs. Give transition-ids, not phone or pdf ids, with "
                "the final.mdl that made them."
            )
        return found


def subsampling_beside(model: str | Path) -> int:
    """Read the file frame_subsampling_factor, which Kaldi leaves beside a model that skips frames."""
    path = Path(model).parent / "frame_subsampling_factor"
    return read_count(path, 100) if path.is_file() else 1


def load_transition_model(name: str | Path) -> TransitionModel:
    """Read the start of a ``final.mdl``, whether a GMM or a neural network follows."""
    with open_rxfile(name) as source, located(source.name):
        return read_transition_model(TokenReader(source, take_binary_mark(source)))


def read_transition_model(reader: TokenReader) -> TransitionModel:
    """Read the transition model with which a final.mdl begins."""
    reader.expect(b"<TransitionModel>")
    topology = read_topology(reader)
    width = 3 if reader.expect(b"<Triples>", b"<Tuples>") == b"<Triples>" else 4
    tuples = np.array([reader.integer() for _ in range(reader.count() * width)], np.int32).reshape(-1, width)
    tuples = tuples[:, [0, 1, 2, -1]]
    reader.expect(b"</Triples>", b"</Tuples>")
    reader.expect(b"<LogProbs>")
    log_probs = read_vector(reader)
    reader.expect(b"</LogProbs>")
    reader.expect(b"</TransitionModel>")
    known = len(tuples) > 0 and all(
        phone in topology.entry_of_phone and 0 <= state < len(topology.hmm(phone)) - 1 and min(pdfs) >= 0
        for phone, state, *pdfs in tuples.tolist()
    )
    if not known or len(log_probs) != 1 + sum(
        len(topology.hmm(phone)[state].transitions) for phone, state in tuples[:, :2].tolist()
    ):
        raise InputError("the transition model does not fit its topology. The file is damaged: make it again.")
    return TransitionModel(topology, tuples, log_probs)


def pack_transition_model(model: TransitionModel) -> bytes:
    """Return a transition model in Kaldi's binary form."""
    tag, width = (b"Triples", 3) if model.topology.is_hmm else (b"Tuples", 4)
    return b"".join(
        [
            b"<TransitionModel> ",
            pack_topology(model.topology),
            b"<%s> " % tag,
            pack_int(len(model.tuples)),
            *map(pack_int, model.tuples[:, :width].ravel().tolist()),
            b"</%s> <LogProbs> " % tag,
            pack_vector(model.log_probs.astype(np.float32), True),
            b"</LogProbs> </TransitionModel> ",
        ]
    )
