"""The exact line search of minimum sample risk, through an index from features to hypotheses."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from asrboost.base.vectors cimport as_array

cdef double TIE = 1e-6


cdef class LineSearch:
    """The entries first[f] to first[f + 1] give the hypotheses that have feature f, and its values in them."""

    cdef const int64_t[::1] first, hypotheses, offsets
    cdef const int32_t[::1] list_of
    cdef const float[::1] values
    cdef const double[::1] errors
    cdef double[::1] scores
    cdef vector[double] slopes
    cdef vector[pair[double, double]] changes

    def __init__(self, index, offsets, errors, scores):
        self.first = np.asarray(index.indptr, np.int64)
        self.hypotheses = np.asarray(index.indices, np.int64)
        self.values = np.asarray(index.data, np.float32)
        self.offsets = offsets
        self.errors = errors
        self.scores = np.array(scores, np.float64)
        self.list_of = np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))

    cdef int64_t load(self, int64_t at, int64_t end) noexcept nogil:
        """Put into ``slopes`` a feature's values in the list of its entry ``at``. Return the next list's entry."""
        cdef int32_t item = self.list_of[self.hypotheses[at]]
        self.slopes.assign(<size_t>(self.offsets[item + 1] - self.offsets[item]), 0.0)
        while at < end and self.hypotheses[at] < self.offsets[item + 1]:
            self.slopes[self.hypotheses[at] - self.offsets[item]] = self.values[at]
            at += 1
        return at

    cdef void follow_winners(self, int64_t start) noexcept nogil:
        """Walk a list's upper envelope from left to right, and note each step at which its errors change."""
        cdef const double* scores = &self.scores[start]
        cdef const double* slopes = self.slopes.data()
        cdef int64_t size = self.slopes.size(), winner = 0, successor, other
        cdef double crossing, earliest, change
        for other in range(1, size):
            if slopes[other] < slopes[winner] or (slopes[other] == slopes[winner] and scores[other] > scores[winner]):
                winner = other
        while True:
            earliest = INFINITY
            successor = winner
            for other in range(size):
                if slopes[other] > slopes[winner]:
                    crossing = (scores[winner] - scores[other]) / (slopes[other] - slopes[winner])
                    if crossing < earliest or (crossing == earliest and slopes[other] > slopes[successor]):
                        earliest = crossing
                        successor = other
            if successor == winner:
                return
            change = self.errors[start + successor] - self.errors[start + winner]
            if change != 0:
                self.changes.push_back(pair[double, double](earliest, change))
            winner = successor

    cdef double errors_after(self, int64_t start, double step) noexcept nogil:
        """Return the errors of the loaded list's winner, if the feature's weight moved by ``step``."""
        cdef int64_t other, winner = 0
        cdef const double* scores = &self.scores[start]
        for other in range(1, <int64_t>self.slopes.size()):
            if scores[other] + step * self.slopes[other] > scores[winner] + step * self.slopes[winner]:
                winner = other
        return self.errors[start + winner]

    def best_step(self, int64_t feature, double window):
        cdef int64_t at = self.first[feature], start, entered = 0, left = 0, count
        cdef double risk_now = 0, risk = 0, slope = 0, place = 0, kink, least, step = 0
        self.changes.clear()
        while at < self.first[feature + 1]:
            start = self.offsets[self.list_of[self.hypotheses[at]]]
            at = self.load(at, self.first[feature + 1])
            self.follow_winners(start)
        sort(self.changes.begin(), self.changes.end())
        count = self.changes.size()
        for at in range(count):
            risk_now += self.changes[at].second * min(max((window - self.changes[at].first) / (2 * window), 0), 1)
        # Averaged over the window, each change is a ramp, and the least risk lies at an end of one.
        least = risk_now
        while left < count:
            if entered < count and self.changes[entered].first - window <= self.changes[left].first + window:
                kink = self.changes[entered].first - window
                risk += slope * (kink - place) / (2 * window)
                slope += self.changes[entered].second
                entered += 1
            else:
                kink = self.changes[left].first + window
                risk += slope * (kink - place) / (2 * window)
                slope -= self.changes[left].second
                left += 1
            place = kink
            if risk < least - TIE or (risk < least + TIE and fabs(kink) < fabs(step)):
                least = risk
                step = kink
        return step, risk_now - least

    def fixed(self, int64_t feature, double step):
        cdef vector[int32_t] items
        cdef int64_t at = self.first[feature]
        cdef int32_t item
        while at < self.first[feature + 1]:
            item = self.list_of[self.hypotheses[at]]
            at = self.load(at, self.first[feature + 1])
            if self.errors_after(self.offsets[item], step) < self.errors_after(self.offsets[item], 0):
                items.push_back(item)
        return as_array(items)

    def move(self, int64_t feature, double step):
        cdef int64_t at
        for at in range(self.first[feature], self.first[feature + 1]):
            self.scores[self.hypotheses[at]] += step * self.values[at]
