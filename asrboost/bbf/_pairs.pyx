"""Find the best pair of bins. Log energies are 16-bit integers, so the search is exact."""

from libc.stdint cimport int16_t, int32_t, int64_t

import numpy as np


cdef extern from "pairs.h" nogil:
    struct Subset:
        const int16_t* values
        int bins, positives, negatives
        const float* means
        const float* covariances

    struct Best:
        int32_t size, first, second

    int padded(int)
    Best best_pair(const char*, const Subset&)


def search(str isa, const int16_t[:, ::1] patches, const int64_t[::1] positives, const int64_t[::1] negatives,
           const float[::1] means, const float[:, ::1] covariances):
    cdef int skip = padded(positives.shape[0]), at
    cdef int16_t[:, ::1] values = np.zeros((patches.shape[1], skip + padded(negatives.shape[0])), np.int16)
    cdef Subset subset = Subset(&values[0, 0], patches.shape[1], positives.shape[0], negatives.shape[0], &means[0],
                                &covariances[0, 0])
    cdef bytes encoded = isa.encode()
    cdef const char* name = encoded
    cdef int64_t sample
    cdef Best best
    with nogil:
        for sample in range(positives.shape[0]):
            for at in range(subset.bins):
                values[at, sample] = patches[positives[sample], at]
        for sample in range(negatives.shape[0]):
            for at in range(subset.bins):
                values[at, skip + sample] = patches[negatives[sample], at]
        best = best_pair(name, subset)
    return best.first, best.second, best.size
