"""The states of a binary lattice, to and from arrays.

Each state is a final weight, an int64 count, and that many arcs: two labels, a weight and a target.
A weight is two floats, followed in a compact lattice by a counted string of transition-ids.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy
from libcpp.string cimport string

from asrboost.base.errors import InputError


cdef inline int32_t int_at(const char* at) noexcept nogil:
    cdef int32_t value
    memcpy(&value, at, 4)
    return value


cdef inline bint is_final(const char* weight) noexcept nogil:
    cdef float costs[2]
    memcpy(costs, weight, 8)
    return costs[0] != INFINITY and costs[1] != INFINITY


cdef int64_t weight_size(const char* at, int64_t left, bint compact) except -2:
    """Return the bytes of the weight at `at`, or -1 if it needs more than `left`."""
    cdef int64_t size = 12 if compact else 8
    if left < size:
        return -1
    if compact:
        if int_at(at + 8) < 0:
            raise damaged()
        size += 4 * <int64_t>int_at(at + 8)
    return size if size <= left else -1


cdef object damaged():
    return InputError("the lattice has an impossible size or state. The file is damaged: make it again.")


def measure_states(bytes data, int64_t start, int64_t num_states, bint compact):
    cdef const char* base = data
    cdef int64_t at = start, end = len(data), num_arcs = 0, num_ids = 0, size, count, _state, _arc
    for _state in range(num_states):
        size = weight_size(base + at, end - at - 8, compact)
        if size < 0:
            return None
        if is_final(base + at):
            num_arcs += 1
            num_ids += (size - 12) // 4 if compact else 0
        memcpy(&count, base + at + size, 8)
        if not 0 <= count < 1 << 28:
            raise damaged()
        at += size + 8
        for _arc in range(count):
            size = weight_size(base + at + 8, end - at - 12, compact)
            if size < 0:
                return None
            if not 0 <= int_at(base + at + 8 + size) < num_states:
                raise damaged()
            num_ids += (size - 12) // 4 if compact else int_at(base + at) != 0
            at += size + 12
        num_arcs += count
    return at - start, num_arcs, num_ids


def unpack_states(bytes data, int64_t num_states, bint compact, int32_t[::1] sources, int32_t[::1] targets,
                  int32_t[::1] words, float[:, ::1] costs, int64_t[::1] offsets, int32_t[::1] ids):
    cdef const char* at = data
    cdef const char* final
    cdef const char* weight
    cdef int64_t state, count, index, arc = 0, length
    for state in range(num_states):
        final = at
        at += 12 + 4 * <int64_t>int_at(at + 8) if compact else 8
        memcpy(&count, at, 8)
        at += 8
        for index in range(count + is_final(final)):
            weight = at + 8 if index < count else final
            length = int_at(weight + 8) if compact else 0
            memcpy(&costs[arc, 0], weight, 8)
            if length:
                memcpy(&ids[offsets[arc]], weight + 12, 4 * length)
            sources[arc], targets[arc], words[arc] = state, -1, 0
            if index < count:
                words[arc] = int_at(at + 4)
                if not compact and int_at(at) != 0:
                    ids[offsets[arc]] = int_at(at)
                    length = 1
                at += 24 + 4 * length if compact else 20
                targets[arc] = int_at(at - 4)
            offsets[arc + 1] = offsets[arc] + length
            arc += 1


cdef void put_weight(string& out, const float* costs, const int32_t* ids, int32_t length) except *:
    out.append(<const char*>costs, 8)
    out.append(<const char*>&length, 4)
    if length:
        out.append(<const char*>ids, 4 * <size_t>length)


def pack_states(const int64_t[::1] first, const int32_t[::1] targets, const int32_t[::1] words,
                const float[:, ::1] costs, const int64_t[::1] offsets, const int32_t[::1] ids):
    cdef string out
    cdef float never[2]
    cdef int64_t state, arc, end, count
    never[0] = never[1] = INFINITY
    for state in range(first.shape[0] - 1):
        end = first[state + 1]
        if end > first[state] and targets[end - 1] < 0:
            end -= 1
            put_weight(out, &costs[end, 0], &ids[offsets[end]], offsets[end + 1] - offsets[end])
        else:
            put_weight(out, never, NULL, 0)
        count = end - first[state]
        out.append(<const char*>&count, 8)
        for arc in range(first[state], end):
            out.append(<const char*>&words[arc], 4)
            out.append(<const char*>&words[arc], 4)
            put_weight(out, &costs[arc, 0], &ids[offsets[arc]], offsets[arc + 1] - offsets[arc])
            out.append(<const char*>&targets[arc], 4)
    return <bytes>out
