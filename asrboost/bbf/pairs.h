// The search over pairs of bins, compiled once for each instruction set and chosen at run time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>
#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// A bin's row holds its values in the positive samples, and then in the negative ones. Zeros fill each part
// up to a multiple of this.
constexpr int PAD = 64;

struct Subset {
    const int16_t* values;  // (bins, padded(positives) + padded(negatives))
    int bins, positives, negatives;
    const float* means;        // of each bin, and
    const float* covariances;  // of each pair. They only guide the search.
};

struct Best {
    int32_t size, first, second;  // |samples right - samples wrong|, and the pair
};

inline int padded(int count) { return (count + PAD - 1) / PAD * PAD; }

#define ISA portable
#define WIDTH 8
#define TARGET
#include "pairs_body.h"

#if defined(__x86_64__)
#define ISA avx2
#define WIDTH 16
#define TARGET __attribute__((target("avx2")))
#include "pairs_body.h"
#endif

// The caller has checked that the CPU has this instruction set. AVX-512 shares the code of AVX2.
inline Best best_pair(const char* isa, const Subset& subset) {
#if defined(__x86_64__)
    if (strcmp(isa, "portable")) return avx2::search(subset);
#endif
    return portable::search(subset);
}
