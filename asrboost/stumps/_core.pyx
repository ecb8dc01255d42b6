"""The stump search, the weight update and the vote, without the GIL.

Weights are rounded to integers before they are summed. Integer sums are exact in any order, so the
chosen stumps depend neither on the instruction set nor on the number of threads.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector


cdef extern from "kernels.h" nogil:
    enum:
        MAX_LANES
        TILE
        BLOCK

    struct Leaders:
        pass

    struct Kernels:
        void (*scatter)(int, int, const uint8_t*, const int32_t*, int64_t, int32_t*) noexcept nogil
        void (*add)(int, const int32_t* const*, int, int32_t*) noexcept nogil
        void (*cumulate)(int, int, const int32_t*, int32_t*) noexcept nogil
        void (*scan)(int, int, const int32_t*, const int32_t*, int, Leaders*) noexcept nogil
        void (*reweight)(int, int, const int32_t*, const float*, const float*, float*, int32_t*, uint32_t*) noexcept nogil
        void (*vote)(const float*, const int32_t*, int64_t, const int32_t*, const int32_t*, const float*,
                     const float*, float*) noexcept nogil

    const Kernels* kernels_named(const char*)


ctypedef const int32_t* Row

# This much of the weights stays in the second-level cache while a group of tiles uses it.
cdef int64_t WEIGHT_BYTES = 192 * 1024


def supports(str isa):
    return kernels_named(isa.encode()) != NULL


cdef const Kernels* kernels_for(str isa) except NULL:
    if not supports(isa):
        raise ValueError(f"this CPU lacks {isa}")
    return kernels_named(isa.encode())


def search(str isa, const uint8_t[:, :, ::1] tiles, const int32_t[:, ::1] weights, const int64_t[::1] starts,
           const int32_t[::1] parts, const int64_t[::1] part_offsets, int first_tile, int end_tile,
           int num_features, int32_t[:, :, :, ::1] histograms, int32_t[:, :, ::1] sums,
           int32_t[:, :, :, ::1] leaders):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef int contexts = histograms.shape[0], group = histograms.shape[1] // TILE
    cdef int bins = histograms.shape[2], lanes = histograms.shape[3], questions = leaders.shape[0]
    cdef int tile = first_tile, end, feature, context, question
    cdef vector[Row] rows = vector[Row](contexts + questions + 1)
    cdef vector[Row] terms = vector[Row](contexts)
    cdef int64_t part, count
    cdef int32_t* running_total = &sums[questions + 1, 0, 0]
    with nogil:
        for question in range(questions):
            for part in range(2):
                memset(&leaders[question, part, 1, 0], -1, 4 * MAX_LANES)
        while tile < end_tile:
            end = min(tile + group, end_tile)
            for context in range(contexts):
                fill(kernels, tiles, weights, starts[context], starts[context + 1], tile, end, bins,
                     &histograms[context, 0, 0, 0])
            for feature in range(tile * TILE, min(end * TILE, num_features)):
                for context in range(contexts):
                    rows[context] = &histograms[context, feature - tile * TILE, 0, 0]
                # Each question's histogram is a sum of earlier ones. The last sum is all samples'.
                for question in range(questions + 1):
                    count = part_offsets[question + 1] - part_offsets[question]
                    for part in range(count):
                        terms[part] = rows[parts[part_offsets[question] + part]]
                    if count > 1:
                        kernels.add(bins * lanes, terms.data(), count, &sums[question, 0, 0])
                        terms[0] = &sums[question, 0, 0]
                    rows[contexts + question] = terms[0]
                kernels.cumulate(lanes, bins, rows[contexts + questions], running_total)
                for question in range(questions):
                    kernels.scan(lanes, bins, rows[contexts + question], running_total, feature,
                                 <Leaders*>&leaders[question, 0, 0, 0])
            tile = end


cdef void fill(const Kernels* kernels, const uint8_t[:, :, ::1] tiles, const int32_t[:, ::1] weights,
               int64_t start, int64_t end, int first_tile, int end_tile, int bins,
               int32_t* histograms) noexcept nogil:
    cdef int lanes = weights.shape[1], tile
    cdef int64_t size = TILE * bins * lanes, step = WEIGHT_BYTES // (4 * lanes), at = start
    cdef int32_t* into
    while at < end:
        for tile in range(first_tile, end_tile):
            into = histograms + (tile - first_tile) * size
            if at == start:
                memset(into, 0, 4 * size)
            kernels.scatter(lanes, bins, &tiles[tile, at, 0], &weights[at, 0], min(step, end - at), into)
        at += step


def reweight(str isa, const uint8_t[:, :, ::1] tiles, const int32_t[:, ::1] contexts, const int32_t[::1] columns,
             const uint8_t[:, ::1] outside, const int32_t[:, :, ::1] stumps, const float[:, ::1] factors,
             float[:, ::1] weights, int32_t[:, :, ::1] rounded, const int64_t[:, ::1] ranks, int64_t start,
             int64_t end, uint32_t[::1] totals):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef int lanes = weights.shape[1], lane, count, sample, side, column
    cdef int32_t margins[BLOCK * MAX_LANES]
    cdef const uint8_t* values[2]
    cdef int32_t limits[2]
    cdef int32_t flips[2]
    cdef const int32_t* context
    cdef const uint8_t* side_of
    with nogil:
        memset(&totals[0], 0, 4 * lanes)
        memset(margins, 0, sizeof(margins))
        while start < end:
            count = min(BLOCK, end - start)
            for lane in range(stumps.shape[0]):
                for side in range(2):
                    values[side] = &tiles[stumps[lane, side, 0] // TILE, start, stumps[lane, side, 0] % TILE]
                    limits[side], flips[side] = stumps[lane, side, 1] + 1, stumps[lane, side, 2]
                if outside.shape[1] == 1:
                    for sample in range(count):
                        margins[sample * lanes + lane] = (values[0][sample * TILE] - limits[0]) ^ flips[0]
                    continue
                context, side_of = &contexts[columns[lane], start], &outside[lane, 0]
                for sample in range(count):
                    side = side_of[context[sample]]
                    margins[sample * lanes + lane] = (values[side][sample * TILE] - limits[side]) ^ flips[side]
            kernels.reweight(lanes, count, margins, &factors[0, 0], &factors[1, 0], &weights[start, 0],
                             &rounded[0, start, 0], &totals[0])
            for column in range(1, rounded.shape[0]):
                for sample in range(count):
                    memcpy(&rounded[column, ranks[column, start + sample], 0], &rounded[0, start + sample, 0],
                           4 * lanes)
            start += count


def vote(str isa, const float[:, ::1] samples, const uint8_t[:, ::1] answers, const int32_t[:, ::1] questions,
         const int32_t[:, :, ::1] features, const float[:, :, ::1] thresholds, const float[:, :, ::1] votes,
         float[:, ::1] sums):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef vector[float] room = vector[float]((samples.shape[1] + 1) * BLOCK)
    cdef float* block = room.data() + (-<size_t>room.data() % 64) // 4
    cdef vector[int32_t] asked = vector[int32_t](answers.shape[1] * BLOCK)
    cdef float found[BLOCK]
    cdef int64_t start = 0, count, sample, index
    with nogil:
        while start < samples.shape[0]:
            count = min(BLOCK, samples.shape[0] - start)
            for sample in range(count):
                for index in range(samples.shape[1]):
                    block[index * BLOCK + sample] = samples[start + sample, index]
                for index in range(answers.shape[1]):
                    asked[index * BLOCK + sample] = answers[start + sample, index]
            for index in range(votes.shape[0]):
                kernels.vote(block, asked.data() if answers.shape[1] else NULL, votes.shape[1], &questions[index, 0],
                             &features[index, 0, 0], &thresholds[index, 0, 0], &votes[index, 0, 0], found)
                for sample in range(count):
                    sums[start + sample, index] = found[sample]
            start += count


def assign_bins(const float[:, ::1] samples, const float[:, ::1] thresholds, int first_tile, int end_tile,
                uint8_t[:, :, ::1] tiles):
    cdef int64_t sample
    cdef int feature, low, left, half, end = min(end_tile * TILE, samples.shape[1])
    cdef const float* limits
    cdef float value
    with nogil:
        for sample in range(samples.shape[0]):
            for feature in range(first_tile * TILE, end):
                value, limits, low, left = samples[sample, feature], &thresholds[feature, 0], 0, thresholds.shape[1]
                while left > 1:
                    half = left // 2
                    low += half * (value > limits[low + half - 1])
                    left -= half
                tiles[feature // TILE, sample, feature % TILE] = low
