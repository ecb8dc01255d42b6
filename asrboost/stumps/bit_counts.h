// Adds changes to histograms of up to 32 bins with bit-sliced counters, in a third of the time of scalar additions.
//
// A vector holds one binary digit of eight bins' counters, for as many features as it has bytes. A table turns a row's
// bins into such a vector of ones and zeros, and full adders, of five logical operations each, count it.
#pragma once

#include <vector>

#include "sparse_kernels.h"

namespace bit_counts {

#if defined(__x86_64__)
#define TARGET __attribute__((target("avx2")))
using namespace sparse_avx2;

// Set bit `bin - 8 * octet` of each byte, if it has such a bit. A shuffle gives 0 for an index from 128 up.
TARGET static inline Bins one_hot(Bins bins, int octet) {
    const __m256i table = octet % 2 ? _mm256_set_epi64x(0x8040201008040201, 0, 0x8040201008040201, 0)
                                    : _mm256_set_epi64x(0, 0x8040201008040201, 0, 0x8040201008040201);
    const __m256i index = octet < 2 ? _mm256_adds_epu8((__m256i)bins, _mm256_set1_epi8(112)) : (__m256i)(bins - 16);
    return (Bins)_mm256_shuffle_epi8(table, index);
}

// The portable code for these CPUs has no shuffle of bytes.
inline bool has_table(const char* isa) { return strcmp(isa, "portable"); }
#else
#define TARGET
using namespace sparse_portable;

static inline Bins one_hot(Bins bins, int octet) {
    const Bins index = bins - (uint8_t)(8 * octet);
#if defined(__aarch64__)
    return (Bins)vqtbl1q_u8(uint8x16_t{1, 2, 4, 8, 16, 32, 64, 128}, (uint8x16_t)index);
#else
    return (Bins{} + 1) << (index & 7) & (Bins)(index < 8);
#endif
}

inline bool has_table(const char*) { return true; }
#endif

constexpr int MAX_BINS = 32, OCTETS = MAX_BINS / 8;
// The counters have 16 digits, so the sizes of the changes between two readings may sum to this.
constexpr int DIGITS = 16, CAPACITY = INT16_MAX;
// A change is counted once for each 1 among its binary digits, of which it may have so many.
constexpr int CHANGE_DIGITS = 7;
// Rows are counted so many at a time.
constexpr int GROUP = 8;

// Add two vectors to `digit`, and return the carry.
TARGET static inline Bins full_add(Bins& digit, Bins first, Bins second) {
    const Bins odd = first ^ second, carry = (first & second) | (odd & digit);
    digit ^= odd;
    return carry;
}

// Swap bit b of each byte of vector v with bit v of that byte of vector b.
TARGET static inline void transpose(Bins* eight) {
#pragma GCC unroll 3
    for (int shift = 1; shift < 8; shift *= 2) {
        const uint16_t mask = shift == 1 ? 0x5555 : shift == 2 ? 0x3333 : 0x0F0F;
#pragma GCC unroll 8
        for (int v = 0; v < 8; ++v) {
            if (v & shift) continue;
            const Pairs differing = (((Pairs)eight[v] >> shift) ^ (Pairs)eight[v + shift]) & mask;
            eight[v] ^= (Bins)(differing << shift);
            eight[v + shift] ^= (Bins)differing;
        }
    }
}

class Counters {
  public:
    // `width` is the bytes of a row, a multiple of 32.
    Counters(const uint8_t* rows, int width)
        : rows_(rows), width_(width), digits_(2 * DIGITS * OCTETS * width), empty_row_(width, 128 + 16) {}

    // Queue a change, unless it is too large.
    bool add(Change change, int bins, int32_t* histograms) {
        const int size = std::abs(change.delta);
        if (size >> CHANGE_DIGITS) return false;
        if (queued_ + size > CAPACITY) flush(bins, histograms);
        queued_ += size;
        const uint8_t* row = rows_ + (size_t)width_ * change.sample;
        for (int left = size; left; left &= left - 1) queues_[change.delta > 0][__builtin_ctz(left)].push_back(row);
        return true;
    }

    // Add the queued changes to the histograms. To subtract, it counts and then inverts every digit.
    TARGET void flush(int bins, int32_t* histograms) {
        memset(digits_.data(), 0, digits_.size() / 2);
        waiting_ = queued_ = 0;
        for (int level = 0; level < CHANGE_DIGITS; ++level) count(queues_[0][level], level);
        for (int level = 0; level < DIGITS; ++level) {
            invert(digit(level));
            if (waiting_ >> level & 1) invert(carry(level));
        }
        const int offset = waiting_ - 1;
        for (int level = 0; level < CHANGE_DIGITS; ++level) count(queues_[1][level], level);
        read(offset, bins, histograms);
    }

  private:
    int vectors() const { return OCTETS * width_ / sizeof(Bins); }
    Bins* digit(int level) { return (Bins*)digits_.data() + level * vectors(); }
    // A carry waits here for a second one, where the level's bit of `waiting_` is set.
    Bins* carry(int level) { return digit(DIGITS + level); }

    TARGET void invert(Bins* level) {
        for (int v = 0; v < vectors(); ++v) level[v] = ~level[v];
    }

    TARGET void count(std::vector<const uint8_t*>& rows, int level) {
        const size_t size = rows.size();
        rows.resize(size + 3 * GROUP, empty_row_.data());
        for (size_t at = 0; at < size; at += GROUP) {
            // The group's own carry and those that wait for it go up to the first level where none waits.
            const int top = level + 3 + __builtin_ctz(~(waiting_ >> (level + 3)));
            count_group(&rows[at], digit(level), carry(top));
            for (int lower = level + 3; lower < top; ++lower) pass_carries(digit(lower), carry(lower), carry(top));
            waiting_ += GROUP << level;
        }
        rows.clear();
    }

    // Add a group of rows to three levels of digits, and ask for the rows of a later group.
    TARGET void count_group(const uint8_t* const* rows, Bins* ones, Bins* carries) {
        const size_t width = width_, stride = vectors();
        for (size_t at = 0; at < width; at += sizeof(Bins)) {
            const uint8_t* const* ahead = rows + 2 * GROUP + at / 32 % 2 * (GROUP / 2);
            for (int row = 0; row < GROUP / 2; ++row) __builtin_prefetch(ahead[row] + at / 64 * 64);
            Bins bins[GROUP];
            for (int row = 0; row < GROUP; ++row) bins[row] = *(const Bins*)(rows[row] + at);
#pragma GCC unroll 4
            for (int octet = 0; octet < OCTETS; ++octet, ++ones) {
                Bins one = ones[0], two = ones[stride], four = ones[2 * stride], fours[2];
#pragma GCC unroll 2
                for (int half = 0; half < 2; ++half) {
                    const Bins* own = bins + 4 * half;
                    const Bins first = full_add(one, one_hot(own[0], octet), one_hot(own[1], octet));
                    const Bins second = full_add(one, one_hot(own[2], octet), one_hot(own[3], octet));
                    fours[half] = full_add(two, first, second);
                }
                *carries++ = full_add(four, fours[0], fours[1]);
                ones[0] = one, ones[stride] = two, ones[2 * stride] = four;
            }
        }
    }

    TARGET void pass_carries(Bins* digits, const Bins* waiting, Bins* carries) {
        for (int v = 0, end = vectors(); v < end; ++v) carries[v] = full_add(digits[v], waiting[v], carries[v]);
    }

    // Add each counter, less `offset` and taken as a signed number, to its cell.
    TARGET void read(int offset, int bins, int32_t* histograms) {
        constexpr int LANES = sizeof(Ints) / sizeof(int32_t);
        for (int v = 0; v < vectors(); ++v) {
            Bins bytes[DIGITS], carried = {};
            for (int level = 0; level < DIGITS; ++level) {
                bytes[level] = digit(level)[v];
                carried = full_add(bytes[level], waiting_ >> level & 1 ? carry(level)[v] : Bins{}, carried);
            }
            transpose(bytes);
            transpose(bytes + 8);
            const int first_bin = v % OCTETS * 8, first_feature = v / OCTETS * sizeof(Bins);
            for (int bit = 0; bit < std::min(8, bins - first_bin); ++bit)
                for (int lane = 0; lane < (int)sizeof(Bins); lane += LANES) {
                    const Ints low = widen((uint8_t*)&bytes[bit] + lane);
                    const Ints high = widen((uint8_t*)&bytes[8 + bit] + lane);
                    const Ints counted = ((low + (high << 8) - offset + 32768) & 65535) - 32768;
                    *(Ints*)(histograms + cell_of(first_feature + lane, first_bin + bit, bins)) += counted;
                }
        }
    }

    const uint8_t* rows_;
    const int width_;
    AlignedVector<uint8_t> digits_;
    const std::vector<uint8_t> empty_row_;  // Its bins set no bit.
    std::vector<const uint8_t*> queues_[2][CHANGE_DIGITS];  // by sign and level
    int queued_ = 0, waiting_ = 0;
};

}  // namespace bit_counts

#undef TARGET
