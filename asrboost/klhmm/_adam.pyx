"""One fused step of Adam, which in NumPy would pass over the values a dozen times."""

cdef extern from *:
    """
    #include <cstdint>
    #if defined(__x86_64__)
    #include <xmmintrin.h>
    #endif
    typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));
    static inline Four roots(Four x) {
    #if defined(__x86_64__)
        return _mm_sqrt_ps(x);
    #else
        return Four{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
    #endif
    }
    static inline void adam_four(Four* value, Four* average, Four* mean, Four* square, Four slope, float rate, float pace) {
        // The two small terms keep a dead unit's moments out of the slow denormal range.
        *mean += 0.1f * (slope - *mean) + 1e-20f;
        *square += 0.01f * (slope * slope - *square) + 1e-8f;
        *value -= rate * *mean / roots(*square);
        *average += pace * (*value - *average);
    }
    static void adam(float* value, float* average, float* mean, float* square, const float* one, const float* other,
                     int64_t count, float rate, float pace) {
        for (int64_t at = 0; at < count; at += 4)
            adam_four((Four*)(value + at), (Four*)(average + at), (Four*)(mean + at), (Four*)(square + at),
                      *(const Four*)(one + at) + *(const Four*)(other + at), rate, pace);
    }
    """
    void adam(float*, float*, float*, float*, const float*, const float*, long long, float, float) nogil


def adam_step(float[:, ::1] state, long long start, long long end, float rate, float pace):
    with nogil:
        adam(&state[0, 4 * start], &state[1, 4 * start], &state[2, 4 * start], &state[3, 4 * start],
             &state[4, 4 * start], &state[5, 4 * start], 4 * (end - start), rate, pace)
