// The vector loops of the sparse search, compiled once for each instruction set and chosen at run time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>
#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// The histograms of so many features lie side by side, one cache line for each bin.
constexpr int STRIP = 16;
// A kernel takes a multiple of WORD samples, and at most SPAN, so that its sums stay small and its data in cache.
constexpr int WORD = 64, SPAN = 4096;
// A coarse unit of weight is 64 fine units.
constexpr int FINE_BITS = 6, FINE = 1 << FINE_BITS;

// A stump votes for the class above its bin, or against it where the edge is negative.
struct Stump {
    int32_t feature, bin, edge;
};

// A sample whose coarse weight has changed by `delta`.
struct Change {
    int32_t sample, delta;
};

inline size_t cell_of(int feature, int bin, int bins) {
    return (feature / STRIP * bins + bin) * STRIP + feature % STRIP;
}

template <typename T>
struct CacheLineAllocator : std::allocator<T> {
    template <typename U>
    struct rebind {
        using other = CacheLineAllocator<U>;
    };
    T* allocate(size_t count) { return (T*)::operator new(count * sizeof(T), std::align_val_t(64)); }
    void deallocate(T* values, size_t) { ::operator delete(values, std::align_val_t(64)); }
};
template <typename T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

struct SparseKernels {
    int64_t (*reweight)(int count, const uint8_t* column, Stump stump, float right, float wrong, float* weights,
                        int32_t* rounded);
    void (*round)(int count, const float* weights, int32_t* rounded);
    int (*quantise)(int first, int count, const int32_t* rounded, const float* dither, float gain, int32_t* coarse,
                    int8_t* remainders, int64_t* variance, Change* changes);
    void (*apply)(int count, int following, const Change* changes, const uint8_t* rows, int strips, int bins,
                  uint16_t* cells, int32_t* histograms);
    void (*scan)(int strips, int bins, const int32_t* histograms, int32_t* sizes);
    int32_t (*sum_below)(int count, const uint8_t* column, int bin, const int8_t* remainders);
};

#define ISA sparse_portable
#define WIDTH 4
#define TARGET
#include "sparse_kernels_body.h"

#if defined(__x86_64__)
#define ISA sparse_avx2
#define WIDTH 8
#define TARGET __attribute__((target("avx2")))
#include "sparse_kernels_body.h"
#endif

// The caller has checked that the CPU has the instruction set. AVX-512 shares the code of AVX2.
inline const SparseKernels* sparse_kernels_named(const char* name) {
#if defined(__x86_64__)
    if (strcmp(name, "portable")) return &sparse_avx2::kernels;
#endif
    return &sparse_portable::kernels;
}
