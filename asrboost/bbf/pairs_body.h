// Included by pairs.h once for each ISA. Branch and bound over a pair's thresholds: the counts above two
// thresholds bound the edge of every threshold between them, so a few counts rule out nearly every pair.
//
// A pair's differences are first coded as bytes, in their order. A count above a threshold on the codes' grid is then
// exact, and takes a third of the work. Only a threshold between the grid's needs the differences themselves.
namespace ISA {

typedef int16_t Shorts __attribute__((vector_size(2 * WIDTH), aligned(2), may_alias));
typedef int8_t Bytes __attribute__((vector_size(2 * WIDTH), aligned(1), may_alias));
constexpr int BYTES = sizeof(Bytes);

// `saturate` clamps two vectors to bytes, in any order, and `sum_unsigned` adds up a vector's bytes.
#if WIDTH == 16
TARGET static inline Bytes saturate(Shorts one, Shorts other) {
    return (Bytes)_mm256_packs_epi16((__m256i)one, (__m256i)other);
}

TARGET static inline int sum_unsigned(Bytes bytes) {
    const __m256i four = _mm256_sad_epu8((__m256i)bytes, _mm256_setzero_si256());
    const __m128i two = _mm256_castsi256_si128(four) + _mm256_extracti128_si256(four, 1);
    return two[0] + two[1];
}
#elif defined(__x86_64__)
static inline Bytes saturate(Shorts one, Shorts other) { return (Bytes)_mm_packs_epi16((__m128i)one, (__m128i)other); }

static inline int sum_unsigned(Bytes bytes) {
    const __m128i two = _mm_sad_epu8((__m128i)bytes, _mm_setzero_si128());
    return two[0] + two[1];
}
#elif defined(__aarch64__)
static inline Bytes saturate(Shorts one, Shorts other) {
    return (Bytes)vqmovn_high_s16(vqmovn_s16((int16x8_t)one), (int16x8_t)other);
}

static inline int sum_unsigned(Bytes bytes) { return vaddlvq_u8((uint8x16_t)bytes); }
#else
static inline Bytes saturate(Shorts one, Shorts other) {
    Bytes bytes;
    for (int k = 0; k < BYTES; ++k) bytes[k] = std::clamp<int>(k < WIDTH ? one[k] : other[k - WIDTH], -128, 127);
    return bytes;
}

static inline int sum_unsigned(Bytes bytes) {
    int sum = 0;
    for (int k = 0; k < BYTES; ++k) sum += (uint8_t)bytes[k];
    return sum;
}
#endif

struct Cut {
    int threshold, positives, negatives;  // the samples whose difference is above the threshold
};

// Count the codes above each of K limits. Two vectors of sums take turns, and are emptied before a byte overflows.
template <int K>
TARGET static inline void count_codes(const int8_t* codes, int count, const int* limits, int* above) {
    typedef uint8_t Sums __attribute__((vector_size(BYTES)));
    constexpr int TURNS = K == 1 ? 2 : 1, STRETCH = 254 * BYTES;
    Bytes bars[K];
    for (int k = 0; k < K; ++k) bars[k] = Bytes{} + (int8_t)limits[k], above[k] = 0;
    for (int first = 0; first < count; first += STRETCH) {
        Sums sums[TURNS][K] = {};
#pragma GCC unroll 2
        for (int at = first, end = std::min(first + STRETCH, count); at < end; at += 2 * BYTES)
            for (int turn = 0; turn < 2; ++turn)
#pragma GCC unroll 8
                for (int k = 0; k < K; ++k) sums[turn % TURNS][k] -= (Sums)(((const Bytes*)(codes + at))[turn] > bars[k]);
        for (int k = 0; k < K; ++k) above[k] += sum_unsigned((Bytes)(TURNS > 1 ? sums[0][k] + sums[TURNS - 1][k] : sums[0][k]));
    }
}

TARGET static inline int count_differences(const int16_t* one, const int16_t* other, int count, int16_t threshold) {
    Shorts sums = {};
    for (int at = 0; at < count; at += WIDTH) sums -= *(const Shorts*)(one + at) - *(const Shorts*)(other + at) > threshold;
    uint16_t total = 0;  // A subset has under 2^16 samples.
    for (int lane = 0; lane < WIDTH; ++lane) total += sums[lane];
    return total;
}

struct Pair {
    const Subset& subset;
    Best& best;
    int first, second;
    const int16_t *one, *other;
    int8_t* codes;
    int shift, centre;  // A code is the difference shifted right, less the centre, and clamped.

    TARGET inline void encode(int count) {
        const int bits = shift;
        const Shorts middle = Shorts{} + (int16_t)centre, *ones = (const Shorts*)one, *others = (const Shorts*)other;
        Bytes* coded = (Bytes*)codes;
#pragma GCC unroll 2
        for (int v = 0; v < count / WIDTH; v += 2)
            *coded++ = saturate(((ones[v] - others[v]) >> bits) - middle, ((ones[v + 1] - others[v + 1]) >> bits) - middle);
    }

    // A difference is above this if its code is above `limit`.
    int threshold_of(int limit) const { return (limit + centre + 1) * (1 << shift) - 1; }

    // Among equal edges, the first pair wins, whatever the order of the search.
    bool beats(int size) const {
        if (size != best.size) return size > best.size;
        return std::make_pair(first, second) < std::make_pair(best.first, best.second);
    }

    int size(int positives, int negatives) const {
        return std::abs(2 * (positives - negatives) - (subset.positives - subset.negatives));
    }

    bool may_hide_better(const Cut& low, const Cut& high) const {
        return beats(std::max(size(low.positives, high.negatives), size(high.positives, low.negatives)));
    }

    // Take the zeros that fill the rows out of two counts, and keep the pair if the cut is the best so far.
    Cut consider(int threshold, int positives, int negatives) {
        if (threshold < 0) {
            positives -= padded(subset.positives) - subset.positives;
            negatives -= padded(subset.negatives) - subset.negatives;
        }
        if (int found = size(positives, negatives); beats(found)) best = {found, first, second};
        return {threshold, positives, negatives};
    }

    template <int K>
    TARGET inline void measure(const int* limits, Cut* cuts) {
        const int skip = padded(subset.positives);
        int positives[K], negatives[K];
        count_codes<K>(codes, skip, limits, positives);
        count_codes<K>(codes + skip, padded(subset.negatives), limits, negatives);
        for (int k = 0; k < K; ++k) cuts[k] = consider(threshold_of(limits[k]), positives[k], negatives[k]);
    }

    // Search between two limits of the codes. `reach` keeps a cut in an open tail near the samples.
    TARGET void refine_codes(int least, int most, const Cut& low, const Cut& high, int reach) {
        if (most - least < 2) return refine_differences(low, high);
        int limit = least + (most - least) / 2;
        if (least < INT8_MIN) limit = std::max(limit, most - reach);
        if (most == INT8_MAX) limit = std::min(limit, least + reach);
        Cut middle;
        measure<1>(&limit, &middle);
        if (may_hide_better(low, middle)) refine_codes(least, limit, low, middle, 2 * reach);
        if (may_hide_better(middle, high)) refine_codes(limit, most, middle, high, 2 * reach);
    }

    TARGET void refine_differences(const Cut& low, const Cut& high) {
        const int least = std::max(low.threshold, INT16_MIN), most = std::min(high.threshold, INT16_MAX);
        if (most - least < 2) return;
        const int threshold = least + (most - least) / 2, skip = padded(subset.positives);
        const Cut middle = consider(threshold, count_differences(one, other, skip, threshold),
                                    count_differences(one + skip, other + skip, padded(subset.negatives), threshold));
        if (may_hide_better(low, middle)) refine_differences(low, middle);
        if (may_hide_better(middle, high)) refine_differences(middle, high);
    }

    // `mean` and `spread` are guesses at those of the differences.
    TARGET inline void search(float mean, float spread, int count) {
        constexpr int CUTS = 6;
        constexpr float QUANTILES[CUTS] = {-1.07f, -0.57f, -0.18f, 0.18f, 0.57f, 1.07f};  // a normal's sevenths
        shift = 31 - __builtin_clz(std::max(int(spread / 24), 2));  // The spread becomes 24 to 48 codes.
        const float unit = 1.f / (1 << shift);
        centre = std::clamp(mean * unit, -16383.f, 16383.f);
        encode(count);
        int limits[CUTS + 2] = {INT8_MIN - 1};
        for (int k = 0; k < CUTS; ++k) limits[k + 1] = spread * unit * QUANTILES[k];
        limits[CUTS + 1] = INT8_MAX;
        Cut cuts[CUTS + 2];
        cuts[0] = {INT16_MIN, subset.positives, subset.negatives};
        cuts[CUTS + 1] = {INT16_MAX, 0, 0};
        measure<CUTS>(limits + 1, cuts + 1);
        for (int k = 0; k <= CUTS; ++k)
            if (may_hide_better(cuts[k], cuts[k + 1]))
                refine_codes(limits[k], limits[k + 1], cuts[k], cuts[k + 1], 1 + int(spread * unit / 2));
    }
};

TARGET static Best search(const Subset& subset) {
    constexpr int ROWS = 8;
    const int bins = subset.bins;
    const size_t stride = padded(subset.positives) + padded(subset.negatives);
    std::vector<int8_t> room(stride + 64);
    int8_t* codes = room.data() + -(uintptr_t)room.data() % 64;
    const float* of = subset.covariances;
    Best best = {-1, 0, 1};
    for (int block = 0; block < bins; block += ROWS)  // These rows stay in cache while the others pass.
        for (int second = block + 1; second < bins; ++second)
            for (int first = block; first < std::min(block + ROWS, second); ++first) {
                const float variance = of[first * bins + first] + of[second * bins + second] - 2 * of[first * bins + second];
                const int16_t *one = subset.values + first * stride, *other = subset.values + second * stride;
                Pair pair = {subset, best, first, second, one, other, codes};
                pair.search(subset.means[first] - subset.means[second], std::sqrt(std::max(variance, 0.f)), stride);
            }
    return best;
}

}  // namespace ISA

#undef ISA
#undef WIDTH
#undef TARGET
