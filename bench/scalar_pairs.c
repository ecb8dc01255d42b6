// The plain way to search pairs of bins: for each, a histogram of the differences in 256 steps, and a running sum.
#include <stdint.h>
#include <stdlib.h>

// `values` is (bins, samples). Returns the least number of errors.
int least_errors(const int16_t* values, const int8_t* signs, int bins, int samples, int shift) {
    int total = 0, best = 0;
    for (int at = 0; at < samples; ++at) total += signs[at];
    for (int first = 0; first < bins; ++first)
        for (int second = first + 1; second < bins; ++second) {
            int counts[256] = {0}, below = 0;
            const int16_t *one = values + first * samples, *other = values + second * samples;
            for (int at = 0; at < samples; ++at) counts[128 + ((one[at] - other[at]) >> shift)] += signs[at];
            for (int step = 0; step < 256; ++step) {
                below += counts[step];
                if (abs(total - 2 * below) > best) best = abs(total - 2 * below);
            }
        }
    return (samples - best) / 2;
}
