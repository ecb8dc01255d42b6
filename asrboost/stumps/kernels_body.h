// Included by kernels.h once for each ISA, with the WIDTH of its vectors and its TARGET attribute.
namespace ISA {

typedef int32_t Ints __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef uint32_t Counts __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef float Floats __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));

template <int LANES>
TARGET static void scatter_lanes(int bins, const uint8_t* tile, const int32_t* weights, int64_t count,
                                 int32_t* histograms) {
    constexpr int VECTORS = LANES / WIDTH;
    constexpr uint32_t ROW = 4 * LANES;
    char* tables[TILE];
    for (int feature = 0; feature < TILE; ++feature) {
        tables[feature] = (char*)histograms + feature * bins * ROW;
        __asm__("" : "+r"(tables[feature]));  // Stops the compiler from deriving them again in the loop.
    }
#pragma GCC unroll 2
    for (const uint8_t* end = tile + TILE * count; tile != end; tile += TILE, weights += LANES) {
        Ints weight[VECTORS];
        Ints* cells[TILE];
        for (int v = 0; v < VECTORS; ++v) weight[v] = ((const Ints*)weights)[v];
        for (int feature = 0; feature < TILE; ++feature) {
            cells[feature] = (Ints*)(tables[feature] + tile[feature] * ROW);
            __asm__("" : "+r"(cells[feature]));  // An address in one register costs Intel cores less.
        }
#pragma GCC unroll 4
        for (Ints* cell : cells)
#pragma GCC unroll 12
            for (int v = 0; v < VECTORS; ++v) cell[v] += weight[v];
    }
}

// Add each sample's weights to its bin in each of a tile's histograms.
static void scatter(int lanes, int bins, const uint8_t* tile, const int32_t* weights, int64_t count,
                    int32_t* histograms) {
    auto run = lanes == 16 ? scatter_lanes<16> : lanes == 32 ? scatter_lanes<32> : scatter_lanes<48>;
    run(bins, tile, weights, count, histograms);
}

TARGET static void add(int size, const int32_t* const* rows, int count, int32_t* sum) {
    for (int row = 0; row < count; row += 2) {
        const int32_t *first = rows[row], *second = row + 1 < count ? rows[row + 1] : nullptr;
        for (int at = 0; at < size; at += WIDTH) {
            Ints cell = *(const Ints*)(first + at);
            if (second) cell += *(const Ints*)(second + at);
            if (row) cell += *(const Ints*)(sum + at);
            *(Ints*)(sum + at) = cell;
        }
    }
}

TARGET static void cumulate(int lanes, int bins, const int32_t* histogram, int32_t* running) {
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Ints sum = {};
        for (int at = lane; at < bins * lanes; at += lanes)
            *(Ints*)(running + at) = sum += *(const Ints*)(histogram + at);
    }
}

// Find the first bin at which a class reaches `size`. This is rare, so the scan does not track bins.
static void promote(int lanes, int lane, int side, const int32_t* histogram, const int32_t* running_total,
                    int32_t total, int32_t size, int feature, Leaders& leaders) {
    int32_t inside = 0;
    for (int bin = 0;; ++bin) {
        inside += histogram[bin * lanes + lane];
        int32_t below = side ? running_total[bin * lanes + lane] - inside : inside;
        int32_t edge = (total - below) - below;
        if (edge == size || edge == -size) {
            leaders.edge[lane] = edge;
            leaders.size[lane] = size;
            leaders.feature[lane] = feature;
            leaders.bin[lane] = bin;
            return;
        }
    }
}

TARGET static inline bool any(Ints mask) {
    uint64_t words[WIDTH / 2], found = 0;
    memcpy(words, &mask, sizeof mask);
    for (uint64_t word : words) found |= word;
    return found;
}

// Try every threshold of one feature on both sides of one question: the samples in `histogram`, and
// the rest. A stump's edge is |total - 2 x running sum|, so only the extreme running sums matter.
TARGET static void scan(int lanes, int bins, const int32_t* histogram, const int32_t* running_total, int feature,
                        Leaders* sides) {
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Ints sum[2] = {}, high[2] = {}, low[2] = {};
        for (int at = lane; at < bins * lanes; at += lanes) {
            sum[0] += *(const Ints*)(histogram + at);
            sum[1] = *(const Ints*)(running_total + at) - sum[0];
            for (int side = 0; side < 2; ++side) {
                high[side] = sum[side] > high[side] ? sum[side] : high[side];
                low[side] = sum[side] < low[side] ? sum[side] : low[side];
            }
        }
        for (int side = 0; side < 2; ++side) {
            Ints total = sum[side], up = (total - low[side]) - low[side], down = high[side] - (total - high[side]);
            Ints size = up > down ? up : down, better = size > *(const Ints*)(sides[side].size + lane);
            if (!any(better)) continue;
            for (int k = 0; k < WIDTH; ++k)
                if (better[k])
                    promote(lanes, lane + k, side, histogram, running_total, total[k], size[k], feature, sides[side]);
        }
    }
}

// Eq. (4) and (5). A weight carries the sign of its label, and a margin is negative where the stump
// votes against the class. Weights stay clear of the denormal range, and a weight of 0 stays 0.
TARGET static void reweight(int lanes, int count, const int32_t* margins, const float* right, const float* wrong,
                            float* weights, int32_t* rounded, uint32_t* totals) {
    const Floats floor = Floats{} + 1e-20f;
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Floats if_right = *(const Floats*)(right + lane), if_wrong = *(const Floats*)(wrong + lane);
        Counts total = *(Counts*)(totals + lane);
        for (int at = lane; at < count * lanes; at += lanes) {
            Ints bits = *(const Ints*)(weights + at), magnitude = bits & INT32_MAX, negative = bits >> 31;
            Floats size = (Floats)magnitude * ((bits ^ *(const Ints*)(margins + at)) < 0 ? if_wrong : if_right);
            size = size > floor ? size : floor;
            *(Ints*)(weights + at) = magnitude == 0 ? magnitude : (Ints)size | (bits & INT32_MIN);
            Ints whole = __builtin_convertvector(size + 0.5f, Ints);
            *(Ints*)(rounded + at) = (whole ^ negative) - negative;
            total += (Counts)whole;
        }
        *(Counts*)(totals + lane) = total;
    }
}

// Sum one class's weighted votes over a block of samples, stored feature by feature.
TARGET static void vote(const float* block, const int32_t* answers, int64_t rounds, const int32_t* questions,
                        const int32_t* features, const float* thresholds, const float* votes, float* sums) {
    constexpr int VECTORS = BLOCK / WIDTH;
    Floats sum[VECTORS] = {};
    for (int64_t round = 0; round < rounds; ++round, features += 2, thresholds += 2, votes += 2) {
        const Floats* inside = (const Floats*)(block + (size_t)features[0] * BLOCK);
        Floats limit = Floats{} + thresholds[0], size = Floats{} + votes[0];
        if (!answers) {
            for (int v = 0; v < VECTORS; ++v) sum[v] += inside[v] > limit ? size : -size;
            continue;
        }
        const Floats* outside = (const Floats*)(block + (size_t)features[1] * BLOCK);
        const Ints* answer = (const Ints*)(answers + (size_t)questions[round] * BLOCK);
        Floats other_limit = Floats{} + thresholds[1], other_size = Floats{} + votes[1];
        for (int v = 0; v < VECTORS; ++v) {
            Floats if_yes = inside[v] > limit ? size : -size;
            Floats if_no = outside[v] > other_limit ? other_size : -other_size;
            sum[v] += answer[v] != 0 ? if_yes : if_no;
        }
    }
    memcpy(sums, sum, sizeof sum);
}

static const Kernels kernels = {scatter, add, cumulate, scan, reweight, vote};

}  // namespace ISA

#undef ISA
#undef WIDTH
#undef TARGET
