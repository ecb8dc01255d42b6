"""The loops over an FST's states that NumPy cannot do."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove
from libcpp.vector cimport vector

from asrboost.base.vectors cimport as_array


def unpack_states(char[::1] data, int64_t[::1] counts, float[::1] finals):
    cdef char* base = &data[0]
    cdef int64_t at = 0, packed = 0, state, end = data.shape[0]
    for state in range(counts.shape[0]):
        if end - at < 12:
            return False
        memcpy(&finals[state], base + at, 4)
        memcpy(&counts[state], base + at + 4, 8)
        if not 0 <= counts[state] <= (end - at - 12) // 16:
            return False
        memmove(base + packed, base + at + 12, 16 * counts[state])
        packed += 16 * counts[state]
        at += 12 + 16 * counts[state]
    return at == end


def is_sorted(const int64_t[::1] first, const int32_t[:] labels):
    cdef int64_t state, arc
    for state in range(first.shape[0] - 1):
        for arc in range(first[state] + 1, first[state + 1]):
            if labels[arc] < labels[arc - 1]:
                return False
    return True


def topological_order(const int64_t[::1] first, const int32_t[::1] targets):
    cdef vector[int32_t] order, entering = vector[int32_t](first.shape[0] - 1)
    cdef int32_t state
    cdef int64_t arc
    cdef size_t done = 0
    for arc in range(targets.shape[0]):
        if targets[arc] >= 0:
            entering[targets[arc]] += 1
    for state in range(first.shape[0] - 1):
        if not entering[state]:
            order.push_back(state)
    while done < order.size():
        for arc in range(first[order[done]], first[order[done] + 1]):
            state = targets[arc]
            if state >= 0:
                entering[state] -= 1
                if not entering[state]:
                    order.push_back(state)
        done += 1
    return as_array(order)
