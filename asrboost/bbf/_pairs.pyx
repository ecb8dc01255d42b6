"""Find the best pair of bins. Log energies are 16-bit integers, so the search is exact."""

from libc.stdint cimport int16_t, int32_t, int64_t

from asrboost.base.arrays import aligned_zeros


cdef extern from "pairs.h" nogil:
    struct Subset:
        const int16_t* values
        int bins, positives, negatives
        const float* means
        const float* covariances

    struct Best:
        int32_t size, first, second

    int padded(int)
    Best best_pair(const char*, const Subset&) except +


cdef void transpose(const int16_t[:, ::1] patches, const int64_t[::1] rows, int16_t[:, ::1] values,
                    int skip) noexcept nogil:
    """Copy some rows of the patches to the columns from ``skip`` on, a cache line of each bin at a time."""
    cdef Py_ssize_t line, at, sample
    for line in range((rows.shape[0] + 31) // 32):
        for at in range(patches.shape[1]):
            for sample in range(32 * line, min(32 * line + 32, rows.shape[0])):
                values[at, skip + sample] = patches[rows[sample], at]


def search(str isa, const int16_t[:, ::1] patches, const int64_t[::1] positives, const int64_t[::1] negatives,
           const float[::1] means, const float[:, ::1] covariances):
    cdef int skip = padded(positives.shape[0])
    cdef int16_t[:, ::1] values = aligned_zeros((patches.shape[1], skip + padded(negatives.shape[0])), "i2")
    cdef Subset subset = Subset(&values[0, 0], patches.shape[1], positives.shape[0], negatives.shape[0], &means[0],
                                &covariances[0, 0])
    cdef bytes encoded = isa.encode()
    cdef const char* name = encoded
    cdef Best best
    with nogil:
        transpose(patches, positives, values, 0)
        transpose(patches, negatives, values, skip)
        best = best_pair(name, subset)
    return best.first, best.second, best.size
