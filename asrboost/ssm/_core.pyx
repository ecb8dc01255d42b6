"""Linear sampling, the density of Eq. (1), and the descent of Eqs. (5) to (8)."""

from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

import numpy as np


cdef extern from "gaussian.h" nogil:
    float squared_distance(int, const float*, const float*, const float*)
    float move_gaussian(int, const float*, float*, float, float, float*, float*)


cdef enum:
    CLASS, START, LENGTH

cdef double NEGLIGIBLE = 1e-7


cdef class Sampler:
    cdef readonly int size
    cdef int samples, dimension
    cdef bint differences, conditioned

    def __init__(self, int samples, int dimension, str differences):
        self.samples, self.dimension = samples, dimension
        self.differences, self.conditioned = differences != "none", differences == "conditioned"
        self.size = dimension * (2 * samples - 1 if self.differences else samples)

    cdef void fill(self, const float* frames, int64_t length, float* out) noexcept nogil:
        cdef int sample, at, width = self.dimension
        cdef int64_t here, there
        cdef float scale = 1
        cdef float* into
        for sample in range(self.samples):
            here = (2 * sample + 1) * length // (2 * self.samples)
            memcpy(out + sample * width, frames + here * width, 4 * width)
            if not self.differences or sample + 1 == self.samples:
                continue
            there = (2 * sample + 3) * length // (2 * self.samples)
            if self.conditioned and length > 1:
                if there == here:
                    here = min(here, length - 2)
                    there = here + 1
                scale = 1 / sqrt(there - here)
            into = out + (self.samples + sample) * width
            for at in range(width):
                into[at] = scale * (frames[there * width + at] - frames[here * width + at])

    cdef void smooth(self, float* values, float share) noexcept nogil:
        """Let each sample take ``share`` from its neighbour, forward and then back. Differences stay as they are."""
        cdef int sample, at, width = self.dimension
        cdef float* row
        for sample in range(1, self.samples):
            row = values + sample * width
            for at in range(width):
                row[at] += share * (row[at - width] - row[at])
        for sample in range(self.samples - 2, -1, -1):
            row = values + sample * width
            for at in range(width):
                row[at] += share * (row[at + width] - row[at])

    def sample(self, const float[:, ::1] frames, const int64_t[:, ::1] segments):
        cdef float[:, ::1] out = np.empty((segments.shape[0], self.size), np.float32)
        cdef int64_t row
        for row in range(segments.shape[0]):
            self.fill(&frames[segments[row, START], 0], segments[row, LENGTH], &out[row, 0])
        return np.asarray(out)


cdef class Densities:
    cdef Sampler sampler
    cdef readonly double[:, ::1] log_weights
    cdef readonly float[:, :, ::1] means, precisions
    cdef double[:, ::1] log_norms
    cdef int mixtures, size
    # Of one utterance: each segment's samples, log density and responsibilities, and its pull on the loss.
    cdef vector[float] samples, first, second
    cdef vector[double] logs, shares, pulls, totals, masses
    cdef vector[int64_t] members

    def __init__(self, Sampler sampler, log_weights, means, log_variances):
        self.sampler, self.mixtures, self.size = sampler, means.shape[1], sampler.size
        self.log_weights, self.means = np.array(log_weights, np.float64), np.array(means, np.float32)
        self.precisions = np.exp(-log_variances).astype(np.float32)
        self.log_norms = -0.5 * (log_variances.sum(axis=2, dtype=np.float64) + self.size * np.log(2 * np.pi))
        self.first.resize(self.size)
        self.second.resize(self.size)
        self.masses.resize(self.mixtures)

    cdef double density(self, int64_t label, const float* y, double* shares) noexcept nogil:
        cdef int part
        cdef double best = -INFINITY, total = 0
        for part in range(self.mixtures):
            shares[part] = self.log_weights[label, part] + self.log_norms[label, part] - 0.5 * squared_distance(
                self.size, y, &self.means[label, part, 0], &self.precisions[label, part, 0])
            best = max(best, shares[part])
        for part in range(self.mixtures):
            shares[part] = exp(shares[part] - best) if shares[part] > best - 40 else 0
            total += shares[part]
        for part in range(self.mixtures):
            shares[part] /= total
        return best + log(total)

    def score(self, const float[:, ::1] frames, const int64_t[:, ::1] segments):
        cdef double[::1] out = np.empty(segments.shape[0])
        cdef vector[float] y = vector[float](self.size)
        cdef vector[double] shares = vector[double](self.mixtures)
        cdef int64_t row
        with nogil:
            for row in range(segments.shape[0]):
                self.sampler.fill(&frames[segments[row, START], 0], segments[row, LENGTH], y.data())
                out[row] = self.density(segments[row, CLASS], y.data(), shares.data()) * segments[row, LENGTH]
        return np.asarray(out) / self.sampler.samples

    def descend(self, lists, const double[::1] bases, const int64_t[::1] order, const double[::1] steps,
                double gamma, double eta, float variance_rate, float tying):
        cdef const float[:, ::1] frames = lists.frames
        cdef const int64_t[:, ::1] segments = lists.segments
        cdef const int64_t[::1] first_segment = lists.first_segment, first_path = lists.first_path
        cdef const int64_t[::1] offsets = lists.offsets, correct = lists.correct, lengths = lists.lengths
        cdef const int32_t[::1] indices = lists.indices
        cdef const uint8_t[::1] is_rival = lists.rivals
        cdef int64_t turn, item, row, path, at, count, begin, right, rivals, best
        cdef double measure, loss, total = 0, mass, slope
        cdef const int64_t* rows
        with nogil:
            for turn in range(order.shape[0]):
                item = order[turn]
                count = first_segment[item + 1] - first_segment[item]
                rows = &segments[first_segment[item], 0]
                self.samples.resize(max(<int64_t>self.samples.size(), count * self.size))
                self.shares.resize(count * self.mixtures)
                self.logs.resize(count)
                for row in range(count):
                    self.sampler.fill(&frames[rows[3 * row + START], 0], rows[3 * row + LENGTH],
                                      &self.samples[row * self.size])
                    self.logs[row] = self.density(
                        rows[3 * row + CLASS], &self.samples[row * self.size], &self.shares[row * self.mixtures]
                    ) * rows[3 * row + LENGTH] / self.sampler.samples

                # Eq. (3), for each frame of the utterance, so that a long one does not saturate the sigmoid.
                begin = first_path[item]
                right = correct[item] - begin
                self.totals.assign(<size_t>(first_path[item + 1] - begin), -INFINITY)
                rivals = 0
                best = -1
                for path in range(<int64_t>self.totals.size()):
                    if path != right and not is_rival[begin + path]:
                        continue
                    mass = bases[begin + path]
                    for at in range(offsets[begin + path], offsets[begin + path + 1]):
                        mass += self.logs[indices[at]]
                    self.totals[path] = mass / lengths[item]
                    if path != right:
                        rivals += 1
                        if best < 0 or self.totals[path] > self.totals[best]:
                            best = path
                if best < 0:
                    continue

                # Eq. (6), or Eq. (5). Then ``totals`` holds each hypothesis's share in the measure.
                measure = self.totals[best] - self.totals[right]
                slope = self.totals[best]
                mass = 0
                for path in range(<int64_t>self.totals.size()):
                    if eta == INFINITY or path == right:
                        self.totals[path] = path == best
                    else:
                        self.totals[path] = exp(eta * (self.totals[path] - slope))
                    mass += self.totals[path]
                if eta != INFINITY:
                    measure += log(mass / rivals) / eta
                self.totals[right] = -mass
                loss = 1 / (1 + exp(-gamma * measure))  # Eq. (7)
                total += loss
                slope = -steps[turn] * gamma * loss * (1 - loss) / (mass * lengths[item] * self.sampler.samples)
                self.pulls.assign(<size_t>count, 0.0)
                for path in range(<int64_t>self.totals.size()):
                    if self.totals[path] != 0:
                        for at in range(offsets[begin + path], offsets[begin + path + 1]):
                            self.pulls[indices[at]] += slope * self.totals[path] * rows[3 * indices[at] + LENGTH]
                for row in range(count):
                    if fabs(self.pulls[row]) > NEGLIGIBLE:
                        self.update(rows, row, count, variance_rate, tying)
        return total

    cdef void update(self, const int64_t* rows, int64_t row, int64_t count, float variance_rate,
                     float tying) noexcept nogil:
        """Eq. (8) for the phone of ``row``, from all its segments at once. Their pulls are used up."""
        cdef int64_t label = rows[3 * row + CLASS], other
        cdef int part, at
        cdef double total = 0, norm = 0
        cdef float weight, gap
        cdef bint moved
        cdef const float* y
        cdef float* mean
        cdef float* first = self.first.data()
        cdef float* second = self.second.data()
        self.members.clear()
        for other in range(row, count):
            if rows[3 * other + CLASS] == label and fabs(self.pulls[other]) > NEGLIGIBLE:
                self.members.push_back(other)
                total += self.pulls[other]
        for part in range(self.mixtures):
            mean = &self.means[label, part, 0]
            self.masses[part] = 0
            moved = False
            for other in self.members:
                weight = self.pulls[other] * self.shares[other * self.mixtures + part]
                if fabs(weight) <= NEGLIGIBLE:
                    continue
                if not moved:
                    for at in range(self.size):
                        first[at] = second[at] = 0
                moved = True
                self.masses[part] += weight
                y = &self.samples[other * self.size]
                for at in range(self.size):
                    gap = y[at] - mean[at]
                    first[at] += weight * gap
                    second[at] += weight * gap * gap
            if moved and tying:
                self.sampler.smooth(first, tying)
            if moved:
                self.log_norms[label, part] += 0.5 * move_gaussian(
                    self.size, first, second, self.masses[part], variance_rate, mean, &self.precisions[label, part, 0])
        for part in range(self.mixtures):
            self.log_weights[label, part] += self.masses[part] - total * exp(self.log_weights[label, part])
            norm += exp(self.log_weights[label, part])
        for part in range(self.mixtures):
            self.log_weights[label, part] -= log(norm)
        for other in self.members:
            self.pulls[other] = 0
