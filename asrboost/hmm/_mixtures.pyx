"""Sum the Gaussians of each mixture, in the log domain."""

from libc.math cimport expf, logf
from libc.stdint cimport int64_t

# A Gaussian this far below its mixture's best adds less than a float's last digit.
cdef float NEGLIGIBLE = 16


def log_sums(const float[:, ::1] terms, const int64_t[::1] offsets, float[:, ::1] sums):
    cdef int64_t frame, pdf, index
    cdef const float* row
    cdef float best, total
    with nogil:
        for frame in range(terms.shape[0]):
            row = &terms[frame, 0]
            for pdf in range(offsets.shape[0] - 1):
                best, total = row[offsets[pdf]], 0
                for index in range(offsets[pdf] + 1, offsets[pdf + 1]):
                    best = row[index] if row[index] > best else best
                for index in range(offsets[pdf], offsets[pdf + 1]):
                    if row[index] > best - NEGLIGIBLE:
                        total += expf(row[index] - best)
                sums[frame, pdf] = best + logf(total) if total > 1 else best
