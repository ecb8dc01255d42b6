"""Read lattices, compact or not, in binary or text, and write them compact."""

import math
from dataclasses import replace

import numpy as np

from asrboost.base.arrays import offsets_of
from asrboost.base.errors import InputError
from asrboost.base.source import Source, truncated
from asrboost.kaldi import _lattice
from asrboost.kaldi.fst import HEADER, MAGIC, pack_header, take_string
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.kaldi.tokens import parse_floats, parse_ints, shown, to_single

_COMPACT = b"compactlattice44"
_STATE_LEVEL = b"lattice4"
_ANY_ACCEPTOR = 0x10003  # OpenFst's bits for expanded, mutable and acceptor; the rest are left unknown.
MAX_STATES = 1 << 26

Arc = tuple[int, int, int, float, float, list[int]]
"""Source, target, word, graph cost, acoustic cost, transition-ids."""


def read_lattice(source: Source) -> Lattice:
    """Read one compact or state-level lattice, in binary or text form."""
    lattice, compact = _read_binary(source) if source.peek(1) == MAGIC[:1] else _read_text(source)
    if np.isnan(lattice.costs).any() or np.isneginf(lattice.costs).any():
        raise InputError("the lattice has a cost that is NaN or minus infinity. Decode it again.")
    if (lattice.words < 0).any() or (lattice.transition_ids < 0).any():
        raise InputError("the lattice has a negative label. The file is damaged: make it again.")
    return lattice if compact else merge_chains(lattice)


def pack_lattice(lattice: Lattice, binary: bool) -> bytes:
    """Return a compact lattice's bytes, in binary or text form."""
    if not binary:
        return _format_text(lattice).encode()
    header = pack_header(_COMPACT, lattice.properties or _ANY_ACCEPTOR, lattice.start, lattice.num_states)
    states = _lattice.pack_states(
        lattice.first_arcs(), lattice.targets, lattice.words, lattice.costs, lattice.offsets, lattice.transition_ids
    )
    return header + states


def from_arcs(start: int, arcs: list[Arc]) -> Lattice:
    """Build a lattice from arcs in any order."""
    arcs = sorted(arcs, key=lambda arc: (arc[0], arc[1] == FINAL))
    labels = np.array([arc[:3] for arc in arcs], np.int32).reshape(-1, 3)
    num_states = int(labels[:, :2].max(initial=start)) + 1
    if num_states > MAX_STATES:
        raise InputError(f"the lattice numbers a state above the limit of {MAX_STATES:,}. Is the file damaged?")
    sources, targets, words = (np.ascontiguousarray(column) for column in labels.T)
    costs = to_single(np.array([arc[3:5] for arc in arcs]).reshape(-1, 2))
    ids = np.array([label for arc in arcs for label in arc[5]], np.int32)
    return Lattice(start, num_states, sources, targets, words, costs, offsets_of([len(arc[5]) for arc in arcs]), ids)


def merge_chains(lattice: Lattice) -> Lattice:
    """Join each unbranched run of arcs into one arc with at most one word, as Kaldi's conversion does."""
    if lattice.start < 0:
        return lattice
    first = lattice.first_arcs().tolist()
    targets = lattice.targets.tolist()
    words = lattice.words.tolist()
    costs = lattice.costs.tolist()
    entering = np.bincount(lattice.targets[lattice.targets != FINAL], minlength=lattice.num_states).tolist()

    def is_link(state: int) -> bool:
        if state in (FINAL, lattice.start) or entering[state] != 1 or first[state + 1] - first[state] != 1:
            return False
        return targets[first[state]] != FINAL and words[first[state]] == 0

    kept = [state for state in range(lattice.num_states) if not is_link(state)]
    number = {state: index for index, state in enumerate(kept)} | {FINAL: FINAL}
    arcs: list[Arc] = []
    for state in kept:
        for arc in range(first[state], first[state + 1]):
            run = [arc]
            while is_link(targets[run[-1]]):
                run.append(first[targets[run[-1]]])
            graph, acoustic = (sum(costs[step][kind] for step in run) for kind in (0, 1))
            ids = [label for step in run for label in lattice.alignment(step).tolist()]
            arcs.append((number[state], number[targets[run[-1]]], words[arc], graph, acoustic, ids))
    return replace(from_arcs(number[lattice.start], arcs), num_states=len(kept))


def _read_binary(source: Source) -> tuple[Lattice, bool]:
    if source.take(4) != MAGIC:
        raise _not_a_lattice("its first bytes are not an FST's")
    fst_type = take_string(source)
    arc_type = take_string(source)
    if fst_type != b"vector" or arc_type not in (_COMPACT, _STATE_LEVEL):
        raise _not_a_lattice(f"it is a {shown(fst_type)} FST with {shown(arc_type)} arcs")
    _, flags, properties, start, num_states, _ = HEADER.unpack(source.take(HEADER.size))
    if flags or not (0 <= num_states <= MAX_STATES and -1 <= start < num_states):
        raise InputError("the lattice's header is impossible. The file is damaged: make it again.")
    compact = arc_type == _COMPACT
    while (extent := _lattice.measure_states(source.data, source.pos, num_states, compact)) is None:
        if not source.grow():
            raise truncated()
    size, num_arcs, num_ids = extent
    sources, targets, words = (np.empty(num_arcs, np.int32) for _ in range(3))
    costs = np.empty((num_arcs, 2), np.float32)
    offsets = np.zeros(num_arcs + 1, np.int64)
    ids = np.empty(num_ids, np.int32)
    _lattice.unpack_states(source.take(size), num_states, compact, sources, targets, words, costs, offsets, ids)
    kept = properties if compact else None
    return Lattice(start, num_states, sources, targets, words, costs, offsets, ids, kept), compact


def _read_text(source: Source) -> tuple[Lattice, bool]:
    if source.line().strip():
        raise _not_a_lattice("something other than a line end follows the key")
    lines = []
    line = source.line()
    while fields := line.split():
        lines.append(fields)
        line = source.line()
    if not line:  # Kaldi ends every text lattice with a blank line, so one without it was cut short.
        raise InputError("the lattice does not end in a blank line. If the file is not truncated, add one.")
    # A compact arc has one label, and a weight of three parts; a state-level arc has two labels.
    compact = not any(len(fields) == 5 or (len(fields) == 4 and b"," not in fields[3]) for fields in lines)
    arcs = [_parse_line(fields, compact) for fields in lines]
    finals = [arc[0] for arc in arcs if arc[1] == FINAL]
    if len(finals) != len(set(finals)):
        raise InputError("a state of the lattice has two final weights. Remove one.")
    return from_arcs(arcs[0][0] if arcs else -1, arcs), compact


def _parse_line(fields: list[bytes], compact: bool) -> Arc:
    arc_labels = 3 if compact else 4
    num_labels = 1 if len(fields) <= 2 else arc_labels
    labels = parse_ints(fields[:num_labels]).tolist()
    weight = fields[num_labels].split(b",") if len(fields) > num_labels else [b"0", b"0"]
    if not num_labels <= len(fields) <= num_labels + 1 or len(weight) not in (2, 3) or min(labels) < 0:
        raise _not_a_lattice(f"it has the line {shown(b' '.join(fields))}")
    graph, acoustic = parse_floats(weight[:2]).tolist()
    ids = parse_ints(weight[2].split(b"_")).tolist() if weight[2:] and weight[2] else []
    if num_labels == 1:
        return labels[0], FINAL, 0, graph, acoustic, ids
    if not compact and labels[2]:
        ids = [labels[2]]
    return labels[0], labels[1], labels[-1], graph, acoustic, ids


def _format_text(lattice: Lattice) -> str:
    lines = [""]
    # The first line's state is the start state, so that one's arcs go first.
    order = np.argsort(lattice.sources != lattice.start, kind="stable")
    if len(order) and lattice.sources[order[0]] == lattice.start:
        for arc in order.tolist():
            fields = [str(lattice.sources[arc])]
            if lattice.targets[arc] != FINAL:
                fields += [str(lattice.targets[arc]), str(lattice.words[arc])]
            costs = ["Infinity" if math.isinf(cost) else f"{cost:g}" for cost in lattice.costs[arc].tolist()]
            ids = "_".join(map(str, lattice.alignment(arc).tolist()))
            if ids or lattice.costs[arc].any():
                fields.append(",".join([*costs, ids]))
            lines.append("\t".join(fields))
    return "\n".join(lines) + "\n\n"


def _not_a_lattice(why: str) -> InputError:
    return InputError(f"the entry is not a lattice: {why}. Give a table such as a decode folder's lat.1.gz.")
