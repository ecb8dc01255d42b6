// The two loops over a segment's samples. Their order of summing is fixed, so every CPU gives the same result.
#pragma once

typedef float Four __attribute__((vector_size(16), aligned(4), may_alias));

// Return the sum of (y - mean)^2 x precision.
inline float squared_distance(int size, const float* y, const float* mean, const float* precision) {
    Four sums[4] = {};
    int at = 0;
    for (; at + 16 <= size; at += 16)
        for (int v = 0; v < 4; ++v) {
            Four gap = ((const Four*)(y + at))[v] - ((const Four*)(mean + at))[v];
            sums[v] += gap * gap * ((const Four*)(precision + at))[v];
        }
    Four sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float total = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    for (; at < size; ++at) total += (y[at] - mean[at]) * (y[at] - mean[at]) * precision[at];
    return total;
}

// Move one Gaussian by the sums `first` of w (y - mean) and `second` of w (y - mean)^2, where `mass` sums w.
// Those are the gradients of the mean, times its variance, and of the log variance. Return the change in the
// sum of the log precisions. A log variance moves by at most a quarter, where six terms give exp exactly.
inline float move_gaussian(int size, const float* __restrict first, float* __restrict second, float mass,
                           float variance_rate, float* __restrict mean, float* __restrict precision) {
    for (int at = 0; at < size; ++at) {
        float x = 0.5f * variance_rate * (mass - second[at] * precision[at]);
        float excess = __builtin_fabsf(x - 0.25f) - __builtin_fabsf(x + 0.25f);
        x = -0.5f * excess;
        mean[at] += first[at];
        precision[at] *= 1 + x * (1 + x * (1 / 2.f + x * (1 / 6.f + x * (1 / 24.f + x * (1 / 120.f + x * (1 / 720.f))))));
        second[at] = x;
    }
    Four sum = {};
    int at = 0;
    for (; at + 4 <= size; at += 4) sum += *(const Four*)(second + at);
    float total = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    for (; at < size; ++at) total += second[at];
    return total;
}
