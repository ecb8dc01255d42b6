// Included by kernels.h once for each ISA, with the WIDTH of its vectors and its TARGET attribute.
namespace ISA {

typedef int32_t Ints __attribute__((vector_size(4 * WIDTH), aligned(1), may_alias));
typedef uint32_t Counts __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef float Floats __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));

typedef int16_t Halves __attribute__((vector_size(2 * WIDTH), aligned(2), may_alias));

TARGET static inline Ints widen(Halves halves) {
#if WIDTH == 8
    return (Ints)_mm256_cvtepi16_epi32((__m128i)halves);  // GCC would take four instructions.
#else
    return __builtin_convertvector(halves, Ints);
#endif
}

// The inner loop of the search: add each sample's row of weights to its bin in each of a tile's histograms.
template <typename Cell, int LANES>
TARGET static void scatter_rows(int bins, const uint8_t* tile, const Cell* weights, Batch batch, Cell* histograms) {
    // Rows are whole 32 bytes. Sixteen more bytes of weights go in a narrow vector, whose store costs half.
    constexpr uint32_t USED = sizeof(Cell) * LANES, ROW = (USED + 31) / 32 * 32;
    constexpr uint32_t BYTES = ROW % (4 * WIDTH) ? 32 : 4 * WIDTH, VECTORS = USED / BYTES;
    typedef Cell Vector __attribute__((vector_size(BYTES), aligned(2), may_alias));
    typedef Cell Narrow __attribute__((vector_size(16), aligned(2), may_alias));
    char* tables[TILE];
    for (int feature = 0; feature < TILE; ++feature) {
        tables[feature] = (char*)histograms + feature * bins * ROW;
        __asm__("" : "+r"(tables[feature]));  // Stops the compiler from deriving them again in the loop.
    }
    for (int64_t run = 0; run < batch.count; ++run) {
        const uint8_t *bin = tile + TILE * batch.runs[run][0], *end = tile + TILE * batch.runs[run][1];
        const Vector* row = (const Vector*)((const char*)weights + ROW * batch.runs[run][0]);
#pragma GCC unroll 2
        for (; bin != end; bin += TILE, row += ROW / BYTES) {
            Vector weight[VECTORS + 1];
            const Narrow rest = USED % BYTES ? *(const Narrow*)(row + VECTORS) : Narrow{};
            Vector* cells[TILE];
            for (uint32_t v = 0; v < VECTORS; ++v) weight[v] = row[v];
            for (int feature = 0; feature < TILE; ++feature) {
                cells[feature] = (Vector*)(tables[feature] + bin[feature] * ROW);
                __asm__("" : "+r"(cells[feature]));  // An address in one register costs Intel cores less.
            }
#pragma GCC unroll 4
            for (int feature = 0; feature < TILE; ++feature) {
#pragma GCC unroll 12
                for (uint32_t v = 0; v < VECTORS; ++v) cells[feature][v] += weight[v];
                if (USED % BYTES) *(Narrow*)(cells[feature] + VECTORS) += rest;
            }
        }
    }
}

template <typename Cell>
static void scatter(int lanes, int bins, const uint8_t* tile, const Cell* weights, Batch batch, Cell* histograms) {
    constexpr int ODD = WIDTH == 16 ? 8 : 0;  // Such vectors come with a multiple of 16 lanes.
    static constexpr decltype(&scatter_rows<Cell, 16>) BY_SIZE[] = {
        scatter_rows<Cell, 8 + ODD>,  scatter_rows<Cell, 16>, scatter_rows<Cell, 24 + ODD>,
        scatter_rows<Cell, 32>,       scatter_rows<Cell, 40 + ODD>, scatter_rows<Cell, 48>};
    BY_SIZE[lanes / 8 - 1](bins, tile, weights, batch, histograms);
}

// The same in half the additions. `scratch` is zero before and after.
TARGET static void scatter_shorts(int lanes, int bins, const uint8_t* tile, const int16_t* shorts, Batch batch,
                                  const int32_t* scales, int16_t* scratch, int32_t* histograms) {
    const int row = short_lanes(lanes);
    scatter(lanes, bins, tile, shorts, batch, scratch);
    for (int cell = 0; cell < TILE * bins; ++cell)
        for (int lane = 0; lane < lanes; lane += WIDTH) {
            Halves* sum = (Halves*)(scratch + cell * row + lane);
            *(Ints*)(histograms + cell * lanes + lane) += widen(*sum) * *(const Ints*)(scales + lane);
            *sum = Halves{};
        }
}

TARGET static inline Ints nearest(const float* weights) {
    Ints bits = *(const Ints*)weights, negative = bits >> 31;
    return (__builtin_convertvector((Floats)(bits & INT32_MAX) + 0.5f, Ints) ^ negative) - negative;
}

TARGET static void round(int size, const float* weights, int32_t* rounded) {
    for (int at = 0; at < size; at += WIDTH) *(Ints*)(rounded + at) = nearest(weights + at);
}

// Scale a batch's weights so that no sum of them can overflow 16 bits. Each is rounded up or down by a hash of its
// place, so that the rounding has no bias and its errors cancel.
TARGET static void shorten(int lanes, const float* weights, Batch batch, int16_t* shorts, int32_t* scales) {
    Ints up[MAX_LANES / WIDTH] = {}, net[MAX_LANES / WIDTH] = {};
    Floats factors[MAX_LANES / WIDTH];
    int room = INT16_MAX - 1;
    for (int64_t run = 0; run < batch.count; ++run)
        for (int64_t at = batch.runs[run][0]; at < batch.runs[run][1]; ++at, --room)
            for (int v = 0; v < lanes / WIDTH; ++v) {
                Ints whole = nearest(weights + at * lanes + v * WIDTH);
                up[v] += whole & ~(whole >> 31), net[v] += whole;
            }
    for (int v = 0; v < lanes / WIDTH; ++v) {
        Ints scale = (net[v] < 0 ? up[v] - net[v] : up[v]) / room + 1;
        *(Ints*)(scales + v * WIDTH) = scale;
        factors[v] = 65536.f / __builtin_convertvector(scale, Floats);
    }
    for (int64_t run = 0; run < batch.count; ++run)
        for (int64_t at = batch.runs[run][0]; at < batch.runs[run][1]; ++at) {
            uint64_t hash = (at + 1) * 0x9E3779B97F4A7C15ull;
            hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93ull;
            const int32_t dither = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93ull >> 48;
            for (int v = 0; v < lanes / WIDTH; ++v) {
                Floats scaled = __builtin_convertvector(nearest(weights + at * lanes + v * WIDTH), Floats) * factors[v];
                Ints fixed = __builtin_convertvector(scaled, Ints) + dither;
                *(Halves*)(shorts + at * short_lanes(lanes) + v * WIDTH) = __builtin_convertvector(fixed >> 16, Halves);
            }
        }
}

// For a block of values, count the limits below each.
TARGET static void count_below(const float* values, const float* limits, int count, int32_t* below) {
    Ints sums[BLOCK / WIDTH] = {};
    for (int at = 0; at < count; ++at)
        for (int v = 0; v < BLOCK / WIDTH; ++v) sums[v] -= ((const Floats*)values)[v] > limits[at];
    memcpy(below, sums, sizeof sums);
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
// `sizes` gets the best for the first side.
TARGET static void scan(int lanes, int bins, const int32_t* histogram, const int32_t* running_total, int feature,
                        Leaders* sides, int32_t* sizes) {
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
            if (!side) *(Ints*)(sizes + lane) = size;
            if (!any(better)) continue;
            for (int k = 0; k < WIDTH; ++k)
                if (better[k])
                    promote(lanes, lane + k, side, histogram, running_total, total[k], size[k], feature, sides[side]);
        }
    }
}

// Return a bit for each of 32 samples, the first one's highest, that is set where its bin is below `limit`.
TARGET static int32_t bits_below(const uint8_t* tile, int feature, int limit) {
    Counts bits = {}, place;
    for (int k = 0; k < WIDTH; ++k) place[k] = 0x80000000u >> k;
    for (int v = 0; v < 32 / WIDTH; ++v, place >>= WIDTH)
        bits |= (Counts)((((const Ints*)tile)[v] >> 8 * feature & 255) < limit) & place;
    uint32_t joined = 0;
    for (int k = 0; k < WIDTH; ++k) joined |= bits[k];
    return joined;
}

// Eq. (4) and (5). For up to 32 samples. A weight carries the sign of its label, and a class's bit is set where its
// stump votes against it. Weights stay clear of the denormal range, and a weight of 0 stays 0.
TARGET static void reweight(int lanes, int count, const int32_t* against, const float* right, const float* wrong,
                            float* weights, uint32_t* totals) {
    const Floats floor = Floats{} + 1e-20f;
    for (int lane = 0; lane < lanes; lane += WIDTH) {
        Floats if_right = *(const Floats*)(right + lane), if_wrong = *(const Floats*)(wrong + lane);
        Counts total = *(Counts*)(totals + lane);
        Counts votes = *(const Counts*)(against + lane);
        for (int at = lane; at < count * lanes; at += lanes, votes <<= 1) {
            Ints bits = *(const Ints*)(weights + at), magnitude = bits & INT32_MAX;
            Floats size = (Floats)magnitude * ((bits ^ (Ints)votes) < 0 ? if_wrong : if_right);
            size = size > floor ? size : floor;
            *(Ints*)(weights + at) = magnitude == 0 ? magnitude : (Ints)size | (bits & INT32_MIN);
            total += (Counts)__builtin_convertvector(size + 0.5f, Ints);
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

static const Kernels kernels = {scatter<int32_t>, shorten, scatter_shorts, round, count_below, add,
                                cumulate, scan, bits_below, reweight, vote};

}  // namespace ISA

#undef ISA
#undef WIDTH
#undef TARGET
