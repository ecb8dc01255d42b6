"""The two steps around the exponential, in summing each mixture's Gaussians in the log domain.

Frames lie side by side, so that the compiler makes vector code of each inner loop.
"""

from libc.stdint cimport int64_t

# A Gaussian this far below its mixture's best adds nothing to a float, and one much lower would be slow to compute.
cdef float FLOOR = -30


def subtract_best(float[:, ::1] terms, const int64_t[::1] offsets, float[:, ::1] bests):
    cdef int64_t frame, pdf, index, frames = terms.shape[1]
    cdef float* row
    cdef float* best
    cdef float value, floor = FLOOR
    with nogil:
        for pdf in range(offsets.shape[0] - 1):
            best, row = &bests[pdf, 0], &terms[offsets[pdf], 0]
            for frame in range(frames):
                best[frame] = row[frame]
            for index in range(offsets[pdf] + 1, offsets[pdf + 1]):
                row = &terms[index, 0]
                for frame in range(frames):
                    best[frame] = row[frame] if row[frame] > best[frame] else best[frame]
            for index in range(offsets[pdf], offsets[pdf + 1]):
                row = &terms[index, 0]
                for frame in range(frames):
                    value = row[frame] - best[frame]
                    row[frame] = floor if value < floor else value


def add_mixtures(const float[:, ::1] terms, const int64_t[::1] offsets, float[:, ::1] sums):
    cdef int64_t frame, pdf, index, frames = terms.shape[1]
    cdef const float* row
    cdef float* total
    with nogil:
        for pdf in range(offsets.shape[0] - 1):
            total = &sums[pdf, 0]
            for index in range(offsets[pdf], offsets[pdf + 1]):
                row = &terms[index, 0]
                for frame in range(frames):
                    total[frame] += row[frame]
