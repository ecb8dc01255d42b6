"""The phone segments of alignments."""

from libc.stdint cimport int32_t, int64_t
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from asrboost.base.vectors cimport as_array

# The columns of TransitionModel.table.
cdef enum:
    PHONE, HMM_STATE, TARGET, NUM_STATES, TRANSITION_STATE

cdef struct Phone:
    int32_t phone, start, second, third, end


cdef bint split(const int32_t[:, ::1] table, const int32_t* ids, int32_t count, bint loops_after, int32_t factor,
                vector[Phone]& phones) noexcept nogil:
    """Parse an alignment as visits to states: one forward transition, with its self-loops after or before."""
    cdef int32_t at = 0, begin, owner, forward, expected = 0, visits = 0, length
    cdef Phone phone
    cdef bint in_order = True
    phones.clear()
    while at < count:
        begin, owner, forward = at, table[ids[at], TRANSITION_STATE], 0
        while at < count and table[ids[at], TRANSITION_STATE] == owner:
            if table[ids[at], TARGET] != table[ids[at], HMM_STATE]:
                if forward:
                    break
                forward = ids[at]
            elif loops_after and not forward:
                return False
            at += 1
            if forward and not loops_after:
                break
        if not visits:
            phone.phone, phone.start, in_order = table[ids[begin], PHONE], begin * factor, True
        if table[ids[begin], HMM_STATE] != expected or table[ids[begin], PHONE] != phone.phone:
            return False
        if not forward and at < count:
            return False
        in_order &= expected == visits
        phone.second, phone.third = phone.third, begin * factor
        visits += 1
        expected = table[forward, TARGET]
        # A decoder that reached no final state leaves its last phone unfinished.
        if at == count or expected == table[forward, NUM_STATES]:
            phone.end = at * factor
            if not (in_order and visits == 3 == table[ids[begin], NUM_STATES]):
                length = phone.end - phone.start
                phone.second, phone.third = phone.start + (length + 1) // 3, phone.start + (2 * length + 1) // 3
            phones.push_back(phone)
            expected = visits = 0
    return True


def distinct_segments(const int32_t[:, ::1] table, const int32_t[::1] ids, const int32_t[::1] lengths,
                      int32_t factor):
    cdef vector[Phone] phones
    cdef vector[int32_t] rows, indices, counts
    cdef unordered_map[string, int32_t] known
    cdef int32_t row[7]
    cdef int64_t start = 0, path
    cdef size_t index, before
    cdef string key
    for path in range(lengths.shape[0]):
        if not (split(table, &ids[start], lengths[path], True, factor, phones)
                or split(table, &ids[start], lengths[path], False, factor, phones)):
            return None
        start += lengths[path]
        counts.push_back(phones.size())
        for index in range(phones.size()):
            row[0] = phones[index].phone
            row[1] = phones[index - 1].phone if index else 0
            row[2] = phones[index + 1].phone if index + 1 < phones.size() else 0
            row[3], row[4] = phones[index].start, phones[index].second
            row[5], row[6] = phones[index].third, phones[index].end
            key.assign(<char*>row, sizeof(row))
            before = known.size()
            if known.insert(pair[string, int32_t](key, before)).second:
                rows.insert(rows.end(), &row[0], &row[0] + 7)
            indices.push_back(known[key])
    return as_array(rows).reshape(-1, 7), as_array(indices), as_array(counts)
