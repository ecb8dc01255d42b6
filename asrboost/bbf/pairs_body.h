// Included by pairs.h once for each ISA. Branch and bound over a pair's thresholds: the counts above two
// thresholds bound the edge of every threshold between them, so a few counts rule out nearly every pair.
namespace ISA {

typedef int16_t Shorts __attribute__((vector_size(2 * WIDTH), aligned(2), may_alias));

struct Cut {
    int threshold, positives, negatives;  // the samples whose difference is above the threshold
};

template <int K>
TARGET static inline void count_above(const int16_t* one, const int16_t* other, int count, Cut* cuts, int Cut::*field) {
    Shorts limits[K], sums[K] = {};
    for (int k = 0; k < K; ++k) limits[k] = Shorts{} + (int16_t)cuts[k].threshold;
    const int end = padded(count);
#pragma GCC unroll 2
    for (int at = 0; at < end; at += WIDTH) {
        Shorts difference = *(const Shorts*)(one + at) - *(const Shorts*)(other + at);
#pragma GCC unroll 8
        for (int k = 0; k < K; ++k) sums[k] -= difference > limits[k];
    }
    for (int k = 0; k < K; ++k) {
        uint16_t total = 0;  // A subset has under 2^16 samples.
        for (int lane = 0; lane < WIDTH; ++lane) total += sums[k][lane];
        cuts[k].*field = total - (cuts[k].threshold < 0) * (end - count);
    }
}

struct Pair {
    const Subset& subset;
    Best& best;
    int first, second;
    const int16_t *one, *other;

    // Among equal edges, the first pair wins, whatever the order of the search.
    bool beats(int size) const {
        return size > best.size || (size == best.size && std::make_pair(first, second) < std::make_pair(best.first, best.second));
    }

    int size(int positives, int negatives) const {
        return std::abs(2 * (positives - negatives) - (subset.positives - subset.negatives));
    }

    template <int K>
    TARGET inline void measure(Cut* cuts) {
        const int skip = padded(subset.positives);
        count_above<K>(one, other, subset.positives, cuts, &Cut::positives);
        count_above<K>(one + skip, other + skip, subset.negatives, cuts, &Cut::negatives);
        for (int k = 0; k < K; ++k)
            if (int found = size(cuts[k].positives, cuts[k].negatives); beats(found)) best = {found, first, second};
    }

    // `reach` keeps a cut in an open tail near the samples.
    TARGET void refine(Cut low, Cut high, int reach) {
        if (high.threshold - low.threshold < 2) return;
        if (!beats(std::max(size(low.positives, high.negatives), size(high.positives, low.negatives)))) return;
        Cut middle = {low.threshold + (high.threshold - low.threshold) / 2};
        if (low.threshold == INT16_MIN) middle.threshold = std::max(middle.threshold, high.threshold - reach);
        if (high.threshold == INT16_MAX) middle.threshold = std::min(middle.threshold, low.threshold + reach);
        measure<1>(&middle);
        refine(low, middle, 2 * std::min(reach, 1 << 16));
        refine(middle, high, 2 * std::min(reach, 1 << 16));
    }
};

TARGET static Best search(const Subset& subset) {
    constexpr int CUTS = 6, ROWS = 8;
    constexpr float QUANTILES[CUTS] = {-1.07f, -0.57f, -0.18f, 0.18f, 0.57f, 1.07f};  // a normal's sevenths
    const int bins = subset.bins;
    const size_t stride = padded(subset.positives) + padded(subset.negatives);
    Best best = {-1, 0, 1};
    for (int block = 0; block < bins; block += ROWS)  // These rows stay in cache while the others pass.
        for (int second = block + 1; second < bins; ++second)
            for (int first = block; first < std::min(block + ROWS, second); ++first) {
                const float* of = subset.covariances;
                float variance = of[first * bins + first] + of[second * bins + second] - 2 * of[second * bins + first];
                float mean = subset.means[first] - subset.means[second], spread = __builtin_sqrtf(std::max(variance, 0.f));
                Cut cuts[CUTS + 2] = {{INT16_MIN, subset.positives, subset.negatives}};
                for (int k = 0; k < CUTS; ++k) cuts[k + 1].threshold = std::clamp(mean + spread * QUANTILES[k], -32767.f, 32766.f);
                cuts[CUTS + 1].threshold = INT16_MAX;
                Pair pair = {subset, best, first, second, subset.values + first * stride, subset.values + second * stride};
                pair.measure<CUTS>(cuts + 1);
                for (int k = 0; k <= CUTS; ++k) pair.refine(cuts[k], cuts[k + 1], 1 + (int)(spread / 2));
            }
    return best;
}

}  // namespace ISA

#undef ISA
#undef WIDTH
#undef TARGET
