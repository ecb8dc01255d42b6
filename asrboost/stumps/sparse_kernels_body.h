// Included by sparse_kernels.h once for each ISA, with the WIDTH of its vectors and its TARGET attribute.
namespace ISA {

typedef int32_t Ints __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef float Floats __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef int16_t Shorts __attribute__((vector_size(4 * WIDTH), aligned(2), may_alias));
typedef uint16_t Pairs __attribute__((vector_size(4 * WIDTH), aligned(2), may_alias));
typedef uint8_t Bins __attribute__((vector_size(4 * WIDTH), aligned(1), may_alias));
typedef int8_t Bytes __attribute__((vector_size(4 * WIDTH), aligned(1), may_alias));

// Compilers make poor code of these three from plain vectors.
#if WIDTH == 8
TARGET static inline Ints widen(const uint8_t* bytes) {
    return (Ints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i*)bytes));
}

TARGET static inline Bytes narrow(const Ints* four) {
    const __m256i* parts = (const __m256i*)four;
    __m256i bytes = _mm256_packs_epi16(_mm256_packs_epi32(parts[0], parts[1]), _mm256_packs_epi32(parts[2], parts[3]));
    return (Bytes)_mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

TARGET static inline uint64_t bits_of(Ints mask) { return _mm256_movemask_ps((__m256)mask); }
#elif defined(__x86_64__)
static inline Ints widen(const uint8_t* bytes) {
    int32_t four;
    memcpy(&four, bytes, sizeof four);
    const __m128i zero = _mm_setzero_si128();
    return (Ints)_mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_cvtsi32_si128(four), zero), zero);
}

static inline Bytes narrow(const Ints* four) {
    const __m128i* parts = (const __m128i*)four;
    return (Bytes)_mm_packs_epi16(_mm_packs_epi32(parts[0], parts[1]), _mm_packs_epi32(parts[2], parts[3]));
}

static inline uint64_t bits_of(Ints mask) { return _mm_movemask_ps((__m128)mask); }
#elif defined(__aarch64__)
static inline Ints widen(const uint8_t* bytes) {
    uint32_t four;
    memcpy(&four, bytes, sizeof four);
    return (Ints)vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(four))));
}

static inline Bytes narrow(const Ints* four) {
    const int16x8_t low = vuzp1q_s16((int16x8_t)four[0], (int16x8_t)four[1]);
    const int16x8_t high = vuzp1q_s16((int16x8_t)four[2], (int16x8_t)four[3]);
    return (Bytes)vuzp1q_s8((int8x16_t)low, (int8x16_t)high);
}

static inline uint64_t bits_of(Ints mask) { return vaddvq_s32((int32x4_t)(mask & Ints{1, 2, 4, 8})); }
#else
static inline Ints widen(const uint8_t* bytes) { return Ints{bytes[0], bytes[1], bytes[2], bytes[3]}; }

static inline Bytes narrow(const Ints* four) {
    Bytes bytes;
    for (int k = 0; k < 4 * WIDTH; ++k) bytes[k] = four[k / WIDTH][k % WIDTH];
    return bytes;
}

static inline uint64_t bits_of(Ints mask) { return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8); }
#endif

template <typename Vector>
TARGET static inline int64_t sum_of(Vector vector) {
    int64_t sum = 0;
    for (unsigned k = 0; k < sizeof vector / sizeof vector[0]; ++k) sum += vector[k];
    return sum;
}

// `negative` is -1 or 0.
TARGET static inline Ints with_sign(Ints sizes, Ints negative) { return (sizes ^ negative) - negative; }

// Eq. (4) and (5), to the same bits as the dense kernel. Returns the sum of the rounded weights' sizes.
TARGET static int64_t reweight(int count, const uint8_t* column, Stump stump, float right, float wrong, float* weights,
                               int32_t* rounded) {
    if (stump.edge < 0) std::swap(right, wrong);
    const Floats floor = Floats{} + 1e-20f, if_right = Floats{} + right, if_wrong = Floats{} + wrong;
    Ints total = {};
    for (int at = 0; at < count; at += WIDTH) {
        const Ints bits = *(const Ints*)(weights + at), magnitude = bits & INT32_MAX;
        const Ints against = widen(column + at) - (stump.bin + 1);  // Its sign counts.
        Floats size = (Floats)magnitude * ((bits ^ against) < 0 ? if_wrong : if_right);
        size = size > floor ? size : floor;
        *(Ints*)(weights + at) = ((Ints)size | (bits & INT32_MIN)) & ~(magnitude == 0);
        const Ints whole = __builtin_convertvector(size + 0.5f, Ints);
        *(Ints*)(rounded + at) = with_sign(whole, bits >> 31);
        total += whole;
    }
    return sum_of(total);
}

TARGET static void round(int count, const float* weights, int32_t* rounded) {
    for (int at = 0; at < count; at += WIDTH) {
        const Ints bits = *(const Ints*)(weights + at);
        const Ints whole = __builtin_convertvector((Floats)(bits & INT32_MAX) + 0.5f, Ints);
        *(Ints*)(rounded + at) = with_sign(whole, bits >> 31);
    }
}

// Write `gain` times each weight as coarse units and a remainder of fine ones, and list the coarse weights that change.
// A sample's dither lies in [0, FINE). Its fraction rounds to fine units and its whole part to coarse ones, both
// without bias. `variance` gains that of the second rounding, in fine units.
TARGET static int quantise(int first, int count, const int32_t* rounded, const float* dither, float gain,
                           int32_t* coarse, int8_t* remainders, int64_t* variance, Change* changes) {
    Ints variances = {};
    int changed = 0;
    for (int word = 0; word < count; word += WORD) {
        Ints deltas[WORD / WIDTH], rests[WORD / WIDTH];
        uint64_t same = 0;
#pragma GCC unroll 16
        for (int v = 0; v < WORD / WIDTH; ++v) {
            const int at = word + v * WIDTH;
            const Ints weight = *(const Ints*)(rounded + at), negative = weight >> 31;
            const Floats offset = *(const Floats*)(dither + at);
            const Floats size = (Floats)((Ints)__builtin_convertvector(weight, Floats) & INT32_MAX);
            const Ints shifted = __builtin_convertvector(size * gain + offset, Ints);
            const Ints rest = (shifted & (FINE - 1)) - __builtin_convertvector(offset, Ints);
            const Ints fraction = rest & (FINE - 1), units = with_sign(shifted >> FINE_BITS, negative);
            variances += (Ints)((Shorts)fraction * (Shorts)(FINE - fraction));
            rests[v] = with_sign(rest, negative);
            deltas[v] = units - *(const Ints*)(coarse + at);
            *(Ints*)(coarse + at) = units;
            same |= bits_of(deltas[v] == 0) << v * WIDTH;
        }
        for (int v = 0; v < WORD / WIDTH; v += 4) *(Bytes*)(remainders + word + v * WIDTH) = narrow(rests + v);
        for (uint64_t left = ~same; left; left &= left - 1) {
            const int at = __builtin_ctzll(left);
            changes[changed++] = {first + word + at, ((const int32_t*)deltas)[at]};
        }
    }
    *variance += sum_of(variances);
    return changed;
}

// Add each change to its sample's bin of every feature. The rows are first copied into
// `cells`, strip by strip, so that one strip's histograms stay in the first-level cache. Meanwhile it asks for the rows
// of the `following` changes.
TARGET static void apply(int count, int following, const Change* changes, const uint8_t* rows, int strips, int bins,
                         uint16_t* cells, int32_t* histograms) {
    typedef uint8_t StripBins __attribute__((vector_size(STRIP), aligned(1), may_alias));
    typedef uint16_t StripCells __attribute__((vector_size(2 * STRIP), aligned(2), may_alias));
    const size_t width = strips * STRIP, stride = (count | 1) * STRIP;  // An odd stride spreads over the cache's sets.
    for (int at = 0; at < count; ++at) {
        const StripBins* row = (const StripBins*)(rows + width * changes[at].sample);
        for (int strip = 0; strip < strips; ++strip) {
#if WIDTH == 8
            const StripCells wide = (StripCells)_mm256_cvtepu8_epi16((__m128i)row[strip]);
#else
            const StripCells wide = __builtin_convertvector(row[strip], StripCells);
#endif
            *(StripCells*)(cells + strip * stride + at * STRIP) = wide * STRIP;
        }
    }
    for (int strip = 0; strip < strips; ++strip, histograms += bins * STRIP) {
        const uint16_t* cell = cells + strip * stride;
        for (int at = 0; at < count; ++at, cell += STRIP) {
            const int32_t delta = changes[at].delta;
            if (at % 4 == strip % 4 && at < following)
                __builtin_prefetch(rows + width * changes[count + at].sample + strip / 4 * 64, 0, 2);
#pragma GCC unroll 16
            for (int feature = 0; feature < STRIP; ++feature) histograms[cell[feature] + (size_t)feature] += delta;
        }
    }
}

// Set each feature's largest |total - 2 x running sum|.
TARGET static void scan(int strips, int bins, const int32_t* histograms, int32_t* sizes) {
    constexpr int VECTORS = STRIP / WIDTH;
    const Ints* cell = (const Ints*)histograms;
    for (int strip = 0; strip < strips; ++strip) {
        Ints sum[VECTORS] = {}, high[VECTORS] = {}, low[VECTORS] = {};
        for (int bin = 0; bin < bins; ++bin)
            for (int v = 0; v < VECTORS; ++v) {
                sum[v] += *cell++;
                high[v] = sum[v] > high[v] ? sum[v] : high[v];
                low[v] = sum[v] < low[v] ? sum[v] : low[v];
            }
        for (int v = 0; v < VECTORS; ++v) {
            const Ints up = sum[v] - 2 * low[v], down = 2 * high[v] - sum[v];
            ((Ints*)sizes)[strip * VECTORS + v] = up > down ? up : down;
        }
    }
}

// Sum the remainders of the samples up to a bin. Two of them fit a byte, and a SPAN of them the 16-bit lanes.
TARGET static int32_t sum_below(int count, const uint8_t* column, int bin, const int8_t* remainders) {
    const Bins limit = Bins{} + (uint8_t)bin, *bins = (const Bins*)column;
    const Bytes* rests = (const Bytes*)remainders;
    Shorts sums = {};
    for (int v = 0; v < count / (4 * WIDTH); v += 2) {
        __builtin_prefetch((const char*)(bins + v) + 1024);
        const Bytes two = (rests[v] & (bins[v] <= limit)) + (rests[v + 1] & (bins[v + 1] <= limit));
#if WIDTH == 8
        sums += (Shorts)_mm256_maddubs_epi16(_mm256_set1_epi8(1), (__m256i)two);
#else
        sums += ((Shorts)((Pairs)two << 8) >> 8) + ((Shorts)two >> 8);
#endif
    }
    return sum_of(sums);
}

static const SparseKernels kernels = {reweight, round, quantise, apply, scan, sum_below};

}  // namespace ISA

#undef ISA
#undef WIDTH
#undef TARGET
