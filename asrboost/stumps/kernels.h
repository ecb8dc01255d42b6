// The vector loops of boosting, compiled once for each instruction set and chosen at run time.
#pragma once

#include <cstdint>
#include <cstring>
#if defined(__x86_64__)
#include <immintrin.h>
#endif

// A sample's weights for all classes lie side by side: `lanes` of them, a whole number of vectors.
constexpr int MAX_LANES = 48;
// Bins are stored four features to a sample, because four histograms fill the first-level cache.
constexpr int TILE = 4;
// Samples are binned and scored this many at a time.
constexpr int BLOCK = 64;

// Samples that lie in runs, each a start and an end. They share a context, and the scale of their 16-bit weights.
struct Batch {
    const int64_t (*runs)[2];
    int64_t count;
};

inline Batch batch_of(const int64_t* runs, const int64_t* offsets, int64_t index) {
    return {(const int64_t(*)[2])runs + offsets[index], offsets[index + 1] - offsets[index]};
}

// Ask for the bytes after these. The hardware cannot follow as many streams as there are classes.
inline void fetch_ahead(const uint8_t* bytes, int count) {
    for (int at = count; at < 2 * count; at += 64) __builtin_prefetch(bytes + at);
}

// A row of 16-bit weights is filled up to whole 32 bytes.
constexpr int short_lanes(int lanes) { return (lanes + 15) / 16 * 16; }

// The best stump so far for each class, on one side of one question.
struct Leaders {
    int32_t edge[MAX_LANES];  // signed: negative if the stump votes for the class below its threshold
    int32_t size[MAX_LANES];  // |edge|, or -1 before the first feature
    int32_t feature[MAX_LANES];
    int32_t bin[MAX_LANES];
};

struct Kernels {
    void (*scatter)(int lanes, int bins, const uint8_t* tile, const int32_t* weights, Batch batch, int32_t* histograms);
    void (*shorten)(int lanes, const float* weights, Batch batch, int16_t* shorts, int32_t* scales);
    void (*scatter_shorts)(int lanes, int bins, const uint8_t* tile, const int16_t* shorts, Batch batch,
                           const int32_t* scales, int16_t* scratch, int32_t* histograms);
    void (*round)(int size, const float* weights, int32_t* rounded);
    void (*count_below)(const float* values, const float* limits, int count, int32_t* below);
    void (*add)(int size, const int32_t* const* rows, int count, int32_t* sum);
    void (*cumulate)(int lanes, int bins, const int32_t* histogram, int32_t* running);
    void (*scan)(int lanes, int bins, const int32_t* histogram, const int32_t* running_total, int feature,
                 Leaders* sides, int32_t* sizes);
    int32_t (*bits_below)(const uint8_t* tile, int feature, int limit);
    void (*reweight)(int lanes, int count, const int32_t* against, const float* right, const float* wrong,
                     float* weights, uint32_t* totals);
    void (*vote)(const float* block, const int32_t* answers, int64_t rounds, const int32_t* questions,
                 const int32_t* features, const float* thresholds, const float* votes, float* sums);
};

#define ISA portable
#define WIDTH 4
#define TARGET
#include "kernels_body.h"

#if defined(__x86_64__)
#define ISA avx2
#define WIDTH 8
#define TARGET __attribute__((target("avx2")))
#include "kernels_body.h"

#define ISA avx512
#define WIDTH 16
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#include "kernels_body.h"
#endif

// Return the kernels of an instruction set, or null if this CPU lacks it.
inline const Kernels* kernels_named(const char* name) {
#if defined(__x86_64__)
    if (!strcmp(name, "avx512") && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return &avx512::kernels;
    if (!strcmp(name, "avx2") && __builtin_cpu_supports("avx2")) return &avx2::kernels;
#endif
    return strcmp(name, "portable") ? nullptr : &portable::kernels;
}
