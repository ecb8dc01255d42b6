"""The one pass over all histories that a round of the boosted language model makes."""

from libc.stdint cimport int32_t, uint8_t


cdef extern from *:
    """
    typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
    // Multiply a row by the factors, and add `count` times the result, normalised, to `expected`.
    static void expect_row(float* row, const float* factors, int size, float count, float* expected) {
        Four sums[4] = {};
        float total = 0;
        int at = 0;
        for (; at + 16 <= size; at += 16)
            for (int v = 0; v < 4; ++v) sums[v] += ((Four*)(row + at))[v] *= ((const Four*)(factors + at))[v];
        for (; at < size; ++at) total += row[at] *= factors[at];
        for (int k = 0; k < 16; ++k) total += sums[k / 4][k % 4];
        const float weight = count / total;
        for (at = 0; at < size; ++at) expected[at] += weight * row[at];
    }
    """
    void expect_row(float*, const float*, int, float, float*) nogil


def expect(float[:, ::1] odds, const float[:, ::1] factors, const uint8_t[::1] sides, const float[::1] counts,
           const int32_t[:] asked, float[:, ::1] expected):
    cdef Py_ssize_t row
    with nogil:
        for row in range(odds.shape[0]):
            expect_row(&odds[row, 0], &factors[sides[row], 0], odds.shape[1], counts[row], &expected[asked[row], 0])
