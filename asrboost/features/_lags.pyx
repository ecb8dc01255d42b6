"""The autocorrelations of windowed frames, in one pass over each frame."""

from libcpp.vector cimport vector


cdef extern from *:
    """
    typedef double Two __attribute__((vector_size(16), aligned(8), may_alias));
    // Sum the products at six lags. `signal` is followed by zeros.
    static void six_lags(const double* signal, int length, int first, double* lags) {
        Two sums[6] = {};
        for (int at = 0; at < length; at += 2)
            for (int k = 0; k < 6; ++k) sums[k] += *(const Two*)(signal + at) * *(const Two*)(signal + at + first + k);
        for (int k = 0; k < 6; ++k) lags[k] = sums[k][0] + sums[k][1];
    }
    """
    void six_lags(const double*, int, int, double*) nogil


def autocorrelate(const float[:, :] frames, const double[::1] means, double preemphasis, const double[::1] window,
                  double[:, ::1] lags):
    cdef int length = frames.shape[1], count = lags.shape[0], at, lag
    cdef vector[double] signal = vector[double](length + count + 8)
    cdef double six[6]
    cdef double sample, previous
    cdef Py_ssize_t frame
    with nogil:
        for frame in range(frames.shape[0]):
            previous = frames[frame, 0] - means[frame]
            for at in range(length):
                sample = frames[frame, at] - means[frame]
                signal[at] = (sample - preemphasis * previous) * window[at]
                previous = sample
            for lag in range(count):
                if lag % 6 == 0:
                    six_lags(signal.data(), length, lag, six)
                lags[lag, frame] = six[lag % 6]
