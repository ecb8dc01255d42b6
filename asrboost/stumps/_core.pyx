"""The stump search, the weight update and the vote, without the GIL.

Weights are rounded to integers before they are summed. Integer sums are exact in any order, so the
chosen stumps depend neither on the instruction set nor on the number of threads.
"""

from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector


cdef extern from "kernels.h" nogil:
    enum:
        MAX_LANES
        TILE
        BLOCK

    struct Leaders:
        pass

    struct Batch:
        pass

    struct Kernels:
        void (*scatter)(int, int, const uint8_t*, const int32_t*, Batch, int32_t*) noexcept nogil
        void (*shorten)(int, const float*, Batch, int16_t*, int32_t*) noexcept nogil
        void (*scatter_shorts)(int, int, const uint8_t*, const int16_t*, Batch, const int32_t*, int16_t*,
                               int32_t*) noexcept nogil
        void (*round)(int, const float*, int32_t*) noexcept nogil
        void (*count_below)(const float*, const float*, int, int32_t*) noexcept nogil
        void (*add)(int, const int32_t* const*, int, int32_t*) noexcept nogil
        void (*cumulate)(int, int, const int32_t*, int32_t*) noexcept nogil
        void (*scan)(int, int, const int32_t*, const int32_t*, int, Leaders*, int32_t*) noexcept nogil
        int32_t (*bits_below)(const uint8_t*, int, int) noexcept nogil
        void (*reweight)(int, int, const int32_t*, const float*, const float*, float*, uint32_t*) noexcept nogil
        void (*vote)(const float*, const int32_t*, int64_t, const int32_t*, const int32_t*, const float*,
                     const float*, float*) noexcept nogil

    void fetch_ahead(const uint8_t*, int)
    Batch batch_of(const int64_t*, const int64_t*, int64_t)
    const Kernels* kernels_named(const char*)


cdef extern from "step_size.h" nogil:
    const double TOTAL_WEIGHT

    struct StepSize:
        double alpha
        float right, wrong

    StepSize step_size(int64_t, int64_t, int64_t, double)


ctypedef const int32_t* Row

TOTAL = TOTAL_WEIGHT


def supports(str isa):
    return kernels_named(isa.encode()) != NULL


cdef const Kernels* kernels_for(str isa) except NULL:
    if not supports(isa):
        raise ValueError(f"this CPU lacks {isa}")
    return kernels_named(isa.encode())


def search(str isa, const uint8_t[:, :, ::1] tiles, const int32_t[:, ::1] rounded, const int16_t[:, ::1] shorts,
           const int32_t[:, ::1] scales, column, const int32_t[::1] chosen, int32_t[:, :, :, ::1] histograms,
           int32_t[:, :, ::1] sums, int32_t[:, :, :, ::1] leaders, int32_t[:, ::1] sizes):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef const int64_t[:, ::1] runs = column.runs
    cdef const int64_t[::1] batches = column.batches, starts = column.starts, part_offsets = column.part_offsets
    cdef const int32_t[::1] parts = column.parts
    cdef int contexts = histograms.shape[0], group = histograms.shape[1] // TILE
    cdef int bins = histograms.shape[2], lanes = histograms.shape[3], questions = leaders.shape[0]
    cdef int tile = 0, end_tile = chosen.shape[0], end, at, place, feature, context, question
    cdef vector[Row] rows = vector[Row](contexts + questions + 1)
    cdef vector[Row] terms = vector[Row](contexts)
    cdef int64_t part, count, batch, size = TILE * bins * lanes
    cdef vector[int16_t] room = vector[int16_t](TILE * bins * MAX_LANES + 32)
    cdef int16_t* scratch = room.data() + (-<size_t>room.data() % 64) // 2
    cdef int32_t* into
    cdef int32_t* running_total = &sums[questions + 1, 0, 0]
    with nogil:
        while tile < end_tile:
            end = min(tile + group, end_tile)
            for context in range(contexts):
                for batch in range(starts[context], starts[context + 1]):
                    for at in range(tile, end):
                        into = &histograms[context, (at - tile) * TILE, 0, 0]
                        if batch == starts[context]:
                            memset(into, 0, 4 * size)
                        if shorts.shape[0]:
                            kernels.scatter_shorts(lanes, bins, &tiles[chosen[at], 0, 0], &shorts[0, 0],
                                                   batch_of(&runs[0, 0], &batches[0], batch), &scales[batch, 0],
                                                   scratch, into)
                        else:
                            kernels.scatter(lanes, bins, &tiles[chosen[at], 0, 0], &rounded[0, 0],
                                            batch_of(&runs[0, 0], &batches[0], batch), into)
            for place in range((end - tile) * TILE):
                feature = chosen[tile + place // TILE] * TILE + place % TILE
                if feature >= sizes.shape[0]:
                    break
                for context in range(contexts):
                    rows[context] = &histograms[context, place, 0, 0]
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
                                 <Leaders*>&leaders[question, 0, 0, 0], &sizes[feature, 0])
            tile = end


def shorten(str isa, const float[:, ::1] weights, column, int64_t first, int64_t end, int16_t[:, ::1] shorts,
            int32_t[:, ::1] scales):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef const int64_t[:, ::1] runs = column.runs
    cdef const int64_t[::1] batches = column.batches
    cdef int64_t batch
    with nogil:
        for batch in range(first, end):
            kernels.shorten(weights.shape[1], &weights[0, 0], batch_of(&runs[0, 0], &batches[0], batch), &shorts[0, 0],
                            &scales[batch, 0])


def recount(str isa, const uint8_t[:, :, ::1] tiles, const float[:, ::1] weights, const int64_t[:, ::1] pairs,
            int64_t start, int64_t end, int32_t[:, ::1] histograms):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef int32_t rounded[2 * BLOCK * MAX_LANES]
    cdef int64_t lanes = weights.shape[1], pair, count, sample
    cdef const uint8_t* bins
    cdef const int32_t* weight
    cdef int32_t* into
    with nogil:
        while start < end:
            count = min(2 * BLOCK, end - start)
            kernels.round(count * lanes, &weights[start, 0], rounded)
            for pair in range(pairs.shape[0]):
                bins = &tiles[pairs[pair, 1] // TILE, start, pairs[pair, 1] % TILE]
                weight, into = rounded + pairs[pair, 0], &histograms[pair, 0]
                fetch_ahead(bins, 2 * BLOCK * TILE)
                for sample in range(count):
                    into[bins[sample * TILE]] += weight[sample * lanes]
            start += count


def step_sizes(const int64_t[:] edges, const int64_t[:] totals, int64_t least_error, double learning_rate,
               double[:] alphas, float[:, ::1] factors):
    cdef Py_ssize_t lane
    cdef StepSize step
    for lane in range(edges.shape[0]):
        step = step_size(edges[lane], totals[lane], least_error, learning_rate)
        alphas[lane], factors[0, lane], factors[1, lane] = step.alpha, step.right, step.wrong


def reweight(str isa, const uint8_t[:, :, ::1] tiles, const int32_t[:, ::1] contexts, const int32_t[::1] columns,
             const uint8_t[:, ::1] outside, const int32_t[:, :, ::1] stumps, const float[:, ::1] factors,
             float[:, ::1] weights, int32_t[:, ::1] rounded, int64_t start, int64_t end, uint32_t[::1] totals):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef int lanes = weights.shape[1], lane, count, sample, side, sides = 1 + (outside.shape[1] > 1), feature
    cdef int32_t against[MAX_LANES]
    cdef int32_t votes[2]
    cdef uint8_t last[32 * TILE]
    cdef uint32_t says_no
    cdef const uint8_t* tile
    cdef int column, run
    # For each column, the runs of equal contexts among the 32 samples: each one's context, and its samples' bits.
    cdef vector[int] last_run = vector[int](contexts.shape[0]), run_contexts = vector[int](32 * contexts.shape[0])
    cdef vector[uint32_t] run_bits = vector[uint32_t](32 * contexts.shape[0])
    with nogil:
        memset(against, 0, sizeof(against))
        memset(last, 0, sizeof(last))
        while start < end:
            count = min(32, end - start)
            for column in range(contexts.shape[0] if sides == 2 else 0):
                run = 32 * column - 1
                for sample in range(count):
                    if not sample or contexts[column, start + sample] != run_contexts[run]:
                        run += 1
                        run_contexts[run], run_bits[run] = contexts[column, start + sample], 0
                    run_bits[run] |= <uint32_t>1 << 31 - sample
                last_run[column] = run
            for lane in range(stumps.shape[0]):
                for side in range(sides):
                    feature = stumps[lane, side, 0]
                    tile = &tiles[feature // TILE, start, 0]
                    fetch_ahead(tile + 32 * TILE, 32 * TILE)
                    if count < 32:
                        tile = <uint8_t*>memcpy(last, tile, count * TILE)
                    votes[side] = kernels.bits_below(tile, feature % TILE, stumps[lane, side, 1] + 1)
                    votes[side] ^= stumps[lane, side, 2]
                against[lane] = votes[0]
                if sides == 2:
                    column, says_no = columns[lane], 0
                    for run in range(32 * column, last_run[column] + 1):
                        says_no |= run_bits[run] * outside[lane, run_contexts[run]]
                    against[lane] ^= (votes[0] ^ votes[1]) & says_no
            kernels.reweight(lanes, count, against, &factors[0, 0], &factors[1, 0], &weights[start, 0], &totals[0])
            if rounded.shape[0]:
                kernels.round(count * lanes, &weights[start, 0], &rounded[start, 0])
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


def assign_bins(str isa, const float[:, ::1] samples, const float[:, ::1] thresholds, int first_tile, int end_tile,
                uint8_t[:, :, ::1] tiles):
    cdef const Kernels* kernels = kernels_for(isa)
    cdef int64_t start = 0, count, sample
    cdef int feature, end = min(end_tile * TILE, samples.shape[1])
    cdef float values[BLOCK]
    cdef int32_t below[BLOCK]
    with nogil:
        memset(values, 0, sizeof(values))
        while start < samples.shape[0]:
            count = min(BLOCK, samples.shape[0] - start)
            for feature in range(first_tile * TILE, end):
                for sample in range(count):
                    values[sample] = samples[start + sample, feature]
                # Comparing with every threshold in vectors beats a search, whose steps wait for each other.
                kernels.count_below(values, &thresholds[feature, 0], thresholds.shape[1] - 1, below)
                for sample in range(count):
                    tiles[feature // TILE, start + sample, feature % TILE] = below[sample]
            start += count
