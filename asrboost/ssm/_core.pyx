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
        self.samples = samples
        self.dimension = dimension
        self.differences = differences != "none"
        self.conditioned = differences == "conditioned"
        self.size = dimension * (2 * samples - 1 if self.differences else samples)

    cdef void fill(self, const float* frames, int64_t length, float* out) noexcept nogil:
        """Write the evenly spaced samples of a segment to ``out``, and then any differences between them."""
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

    cdef void smooth(self, float* values, float tying) noexcept nogil:
        """Move each sample towards its neighbour by ``tying``, forward and then back. Differences are left."""
        cdef int sample, at, width = self.dimension
        cdef float* row
        for sample in range(1, self.samples):
            row = values + sample * width
            for at in range(width):
                row[at] += tying * (row[at - width] - row[at])
        for sample in range(self.samples - 2, -1, -1):
            row = values + sample * width
            for at in range(width):
                row[at] += tying * (row[at + width] - row[at])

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
    # For each segment of the current utterance. A gradient is that of the loss by the segment's log density,
    # times minus the step size.
    cdef vector[float] samples
    cdef vector[double] segment_scores, posteriors, gradients
    # For each of its hypotheses.
    cdef vector[double] path_scores, path_weights
    # For the phone that is being updated: its segments, and their statistics of order 0, 1 and 2.
    cdef vector[int64_t] members
    cdef vector[double] occupancies
    cdef vector[float] first, second

    def __init__(self, Sampler sampler, log_weights, means, log_variances):
        self.sampler = sampler
        self.mixtures = means.shape[1]
        self.size = sampler.size
        self.log_weights = np.array(log_weights, np.float64)
        self.means = np.array(means, np.float32)
        self.precisions = np.exp(-log_variances).astype(np.float32)
        self.log_norms = -0.5 * (log_variances.sum(axis=2, dtype=np.float64) + self.size * np.log(2 * np.pi))
        self.first.resize(self.size)
        self.second.resize(self.size)
        self.occupancies.resize(self.mixtures)

    cdef double density(self, int64_t label, const float* y, double* posteriors) noexcept nogil:
        """Eq. (1): return the log density of ``y``, and write each Gaussian's posterior."""
        cdef int component
        cdef double best = -INFINITY, total = 0
        for component in range(self.mixtures):
            posteriors[component] = (
                self.log_weights[label, component] + self.log_norms[label, component]
                - 0.5 * squared_distance(
                    self.size, y, &self.means[label, component, 0], &self.precisions[label, component, 0]))
            best = max(best, posteriors[component])
        for component in range(self.mixtures):
            posteriors[component] = exp(posteriors[component] - best) if posteriors[component] > best - 40 else 0
            total += posteriors[component]
        for component in range(self.mixtures):
            posteriors[component] /= total
        return best + log(total)

    def score(self, const float[:, ::1] frames, const int64_t[:, ::1] segments):
        cdef double[::1] out = np.empty(segments.shape[0])
        cdef vector[float] y = vector[float](self.size)
        cdef vector[double] posteriors = vector[double](self.mixtures)
        cdef int64_t row
        with nogil:
            for row in range(segments.shape[0]):
                self.sampler.fill(&frames[segments[row, START], 0], segments[row, LENGTH], y.data())
                out[row] = self.density(segments[row, CLASS], y.data(), posteriors.data()) * segments[row, LENGTH]
        return np.asarray(out) / self.sampler.samples

    def descend(self, lists, const double[::1] fixed_scores, const int64_t[::1] order, const double[::1] steps,
                double gamma, double eta, float variance_rate, float tying):
        cdef const float[:, ::1] frames = lists.frames
        cdef const int64_t[:, ::1] segments = lists.segments
        cdef const int64_t[::1] first_segment = lists.first_segment
        cdef const int64_t[::1] first_path = lists.first_path
        cdef const int64_t[::1] offsets = lists.offsets
        cdef const int64_t[::1] correct = lists.correct
        cdef const int64_t[::1] lengths = lists.lengths
        cdef const int32_t[::1] indices = lists.indices
        cdef const uint8_t[::1] is_competitor = lists.competitors
        cdef int64_t turn, utterance, row, path, at, count, begin, right, competitors, best
        cdef double score, measure, loss, normaliser, slope
        cdef double total_loss = 0
        cdef const int64_t* rows
        with nogil:
            for turn in range(order.shape[0]):
                utterance = order[turn]
                count = first_segment[utterance + 1] - first_segment[utterance]
                rows = &segments[first_segment[utterance], 0]
                self.score_segments(&frames[0, 0], frames.shape[1], rows, count)

                # Eq. (3), for each frame of the utterance, so that a long one does not saturate the sigmoid.
                begin = first_path[utterance]
                right = correct[utterance] - begin
                self.path_scores.assign(<size_t>(first_path[utterance + 1] - begin), -INFINITY)
                competitors = 0
                best = -1
                for path in range(<int64_t>self.path_scores.size()):
                    if path != right and not is_competitor[begin + path]:
                        continue
                    score = fixed_scores[begin + path]
                    for at in range(offsets[begin + path], offsets[begin + path + 1]):
                        score += self.segment_scores[indices[at]]
                    self.path_scores[path] = score / lengths[utterance]
                    if path != right:
                        competitors += 1
                        if best < 0 or self.path_scores[path] > self.path_scores[best]:
                            best = path
                if best < 0:
                    continue

                # The misclassification measure: Eq. (6), or with a finite eta, Eq. (5).
                measure = self.path_scores[best] - self.path_scores[right]
                normaliser = self.weigh_paths(right, best, eta)
                if eta != INFINITY:
                    measure += log(normaliser / competitors) / eta
                loss = 1 / (1 + exp(-gamma * measure))  # Eq. (7)
                total_loss += loss

                slope = -steps[turn] * gamma * loss * (1 - loss) / (
                    normaliser * lengths[utterance] * self.sampler.samples)
                self.gradients.assign(<size_t>count, 0.0)
                for path in range(<int64_t>self.path_weights.size()):
                    if self.path_weights[path] != 0:
                        for at in range(offsets[begin + path], offsets[begin + path + 1]):
                            row = indices[at]
                            self.gradients[row] += slope * self.path_weights[path] * rows[3 * row + LENGTH]
                for row in range(count):
                    if fabs(self.gradients[row]) > NEGLIGIBLE:
                        self.update(rows, row, count, variance_rate, tying)
        return total_loss

    cdef void score_segments(self, const float* frames, int64_t width, const int64_t* rows,
                             int64_t count) noexcept nogil:
        """Fill in the samples, posteriors and scores of one utterance's ``count`` segments."""
        cdef int64_t row, length
        cdef float* y
        cdef double log_density
        self.samples.resize(max(<int64_t>self.samples.size(), count * self.size))
        self.posteriors.resize(count * self.mixtures)
        self.segment_scores.resize(count)
        for row in range(count):
            length = rows[3 * row + LENGTH]
            y = &self.samples[row * self.size]
            self.sampler.fill(frames + rows[3 * row + START] * width, length, y)
            log_density = self.density(rows[3 * row + CLASS], y, &self.posteriors[row * self.mixtures])
            self.segment_scores[row] = log_density * length / self.sampler.samples

    cdef double weigh_paths(self, int64_t right, int64_t best, double eta) noexcept nogil:
        """Set each hypothesis's weight in the measure's gradient, and return the sum of the competitors' weights."""
        cdef int64_t path
        cdef double total = 0
        self.path_weights.resize(self.path_scores.size())
        for path in range(<int64_t>self.path_scores.size()):
            if eta == INFINITY or path == right:
                self.path_weights[path] = path == best
            else:
                self.path_weights[path] = exp(eta * (self.path_scores[path] - self.path_scores[best]))
            total += self.path_weights[path]
        self.path_weights[right] = -total
        return total

    cdef void update(self, const int64_t* rows, int64_t row, int64_t count, float variance_rate,
                     float tying) noexcept nogil:
        """Eq. (8) for the phone of ``row``, from all its segments at once. Their gradients are then cleared."""
        cdef int64_t label = rows[3 * row + CLASS], other
        cdef int component, at
        cdef double total = 0, norm = 0
        cdef float weight, deviation
        cdef bint moved
        cdef const float* y
        cdef float* mean
        cdef float* first = self.first.data()
        cdef float* second = self.second.data()
        self.members.clear()
        for other in range(row, count):
            if rows[3 * other + CLASS] == label and fabs(self.gradients[other]) > NEGLIGIBLE:
                self.members.push_back(other)
                total += self.gradients[other]
        for component in range(self.mixtures):
            mean = &self.means[label, component, 0]
            self.occupancies[component] = 0
            moved = False
            for other in self.members:
                weight = self.gradients[other] * self.posteriors[other * self.mixtures + component]
                if fabs(weight) <= NEGLIGIBLE:
                    continue
                if not moved:
                    for at in range(self.size):
                        first[at] = second[at] = 0
                moved = True
                self.occupancies[component] += weight
                y = &self.samples[other * self.size]
                for at in range(self.size):
                    deviation = y[at] - mean[at]
                    first[at] += weight * deviation
                    second[at] += weight * deviation * deviation
            if moved and tying:
                self.sampler.smooth(first, tying)
            if moved:
                self.log_norms[label, component] += 0.5 * move_gaussian(
                    self.size, first, second, self.occupancies[component], variance_rate, mean,
                    &self.precisions[label, component, 0])
        for component in range(self.mixtures):
            self.log_weights[label, component] += (
                self.occupancies[component] - total * exp(self.log_weights[label, component]))
            norm += exp(self.log_weights[label, component])
        for component in range(self.mixtures):
            self.log_weights[label, component] -= log(norm)
        for other in self.members:
            self.gradients[other] = 0
