"""Kaldi's HMM topologies."""

from dataclasses import dataclass

import numpy as np

from asrboost.base.errors import InputError
from asrboost.kaldi.tokens import TokenReader, pack_float, pack_int, parse_ints

NO_PDF = -1


@dataclass(frozen=True)
class HmmState:
    forward_class: int
    self_loop_class: int
    transitions: tuple[tuple[int, float], ...]
    """The target state and the probability of each."""


Hmm = tuple[HmmState, ...]
"""The last state emits nothing and ends the phone."""


@dataclass(frozen=True)
class Topology:
    entries: tuple[Hmm, ...]
    entry_of_phone: dict[int, int]

    def hmm(self, phone: int) -> Hmm:
        return self.entries[self.entry_of_phone[phone]]

    @property
    def is_hmm(self) -> bool:
        """False for a chain topology, whose self-loops have pdfs of their own."""
        return all(state.forward_class == state.self_loop_class for hmm in self.entries for state in hmm)


def read_topology(reader: TokenReader) -> Topology:
    """Read and check the HMM topology, in binary or text form."""
    reader.expect(b"<Topology>")
    topology = _read_binary(reader) if reader.binary else _read_text(reader)
    sound = all(
        len(hmm) > 1
        and not hmm[-1].transitions
        and all(0 <= target < len(hmm) for state in hmm for target, _ in state.transitions)
        for hmm in topology.entries
    )
    used = topology.entry_of_phone
    if not sound or not used or min(used) < 1 or max(used.values()) >= len(topology.entries):
        raise InputError("the HMM topology is inconsistent. The file is damaged: make it again.")
    return topology


def pack_topology(topology: Topology) -> bytes:
    """Return the HMM topology in Kaldi's binary form."""
    phones = sorted(topology.entry_of_phone)
    entry_of = np.full(phones[-1] + 1, -1, "<i4")
    entry_of[phones] = [topology.entry_of_phone[phone] for phone in phones]
    parts = [b"<Topology> ", pack_int(len(phones)), np.array(phones, "<i4").tobytes()]
    parts += [pack_int(len(entry_of)), entry_of.tobytes()]
    parts += [b"" if topology.is_hmm else pack_int(-1), pack_int(len(topology.entries))]
    for hmm in topology.entries:
        parts.append(pack_int(len(hmm)))
        for state in hmm:
            parts += [pack_int(state.forward_class), b"" if topology.is_hmm else pack_int(state.self_loop_class)]
            parts.append(pack_int(len(state.transitions)))
            parts += [pack_int(target) + pack_float(probability) for target, probability in state.transitions]
    return b"".join([*parts, b"</Topology> "])


def _read_binary(reader: TokenReader) -> Topology:
    reader.int_list()  # The list of phones repeats what the next list says.
    entry_of_phone = {phone: entry for phone, entry in enumerate(reader.int_list().tolist()) if entry >= 0}
    count = reader.integer()
    two_classes = count == -1
    if two_classes:
        count = reader.count()

    def read_state() -> HmmState:
        forward = reader.integer()
        self_loop = reader.integer() if two_classes else forward
        return HmmState(forward, self_loop, tuple((reader.integer(), reader.real()) for _ in range(reader.count())))

    entries = tuple(tuple(read_state() for _ in range(reader.count())) for _ in range(count))
    reader.expect(b"</Topology>")
    return Topology(entries, entry_of_phone)


def _read_text(reader: TokenReader) -> Topology:
    entries: list[Hmm] = []
    entry_of_phone = {}
    while reader.expect(b"<TopologyEntry>", b"</Topology>") == b"<TopologyEntry>":
        reader.expect(b"<ForPhones>")
        while (token := reader.token()) != b"</ForPhones>":
            entry_of_phone[int(parse_ints([token])[0])] = len(entries)
        states: list[HmmState] = []
        while reader.expect(b"<State>", b"</TopologyEntry>") == b"<State>":
            reader.expect(str(len(states)).encode())
            states.append(_read_text_state(reader))
        entries.append(tuple(states))
    return Topology(tuple(entries), entry_of_phone)


def _read_text_state(reader: TokenReader) -> HmmState:
    forward = self_loop = NO_PDF
    transitions = []
    fields = (b"<PdfClass>", b"<ForwardPdfClass>", b"<SelfLoopPdfClass>", b"<Transition>", b"</State>")
    while (token := reader.expect(*fields)) != b"</State>":
        if token == b"<Transition>":
            transitions.append((reader.integer(), reader.real()))
        elif token == b"<SelfLoopPdfClass>":
            self_loop = reader.integer()
        else:
            forward = self_loop = reader.integer()
    return HmmState(forward, self_loop, tuple(transitions))
