"""Apply binary features. Log energies are 16-bit integers, so the comparison is exact."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t

import numpy as np


def compare_bins(const int16_t[:, ::1] bands, int64_t frames, const int32_t[:, ::1] places, const int32_t[::1] thresholds):
    cdef uint8_t[:, ::1] bits = np.zeros(((thresholds.shape[0] + 7) // 8, frames), np.uint8)
    cdef int64_t feature, frame
    cdef const int16_t* one
    cdef const int16_t* other
    cdef uint8_t* into
    cdef int16_t limit
    cdef uint8_t bit
    with nogil:
        for feature in range(thresholds.shape[0]):
            one = &bands[places[feature, 0], places[feature, 1]]
            other = &bands[places[feature, 2], places[feature, 3]]
            into = &bits[feature // 8, 0]
            limit = thresholds[feature]
            bit = 128 >> feature % 8
            for frame in range(frames):
                into[frame] |= bit if <int16_t>(one[frame] - other[frame]) >= limit else 0
    return np.ascontiguousarray(np.asarray(bits).T)
