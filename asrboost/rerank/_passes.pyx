"""One pass of the perceptron or of the SVM solver over sparse rows. Both change their weights in place."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

import numpy as np


cdef class Rows:
    """A CSR matrix."""

    cdef const int64_t[::1] first
    cdef const int32_t[::1] columns
    cdef const float[::1] values

    def __init__(self, matrix):
        self.first = np.asarray(matrix.indptr, np.int64)
        self.columns = np.asarray(matrix.indices, np.int32)
        self.values = np.asarray(matrix.data, np.float32)

    cdef inline double dot(self, int64_t row, const double* weights) noexcept nogil:
        cdef double total = 0
        cdef int64_t at
        for at in range(self.first[row], self.first[row + 1]):
            total += self.values[at] * weights[self.columns[at]]
        return total

    cdef inline void add(self, int64_t row, double factor, double* weights) noexcept nogil:
        cdef int64_t at
        for at in range(self.first[row], self.first[row + 1]):
            weights[self.columns[at]] += factor * self.values[at]


def perceptron_pass(Rows rows, const int64_t[::1] offsets, const double[::1] base, double rate, int64_t done,
                    double[::1] weights, double[::1] late):
    cdef int64_t item, row, winner
    cdef double score, best
    with nogil:
        for item in range(offsets.shape[0] - 1):
            best = -INFINITY
            winner = offsets[item]
            for row in range(offsets[item], offsets[item + 1]):
                score = base[row] + rows.dot(row, &weights[0])
                if score > best:
                    best = score
                    winner = row
            rows.add(winner, -rate, &weights[0])
            rows.add(winner, -rate * (done + item), &late[0])


def svm_pass(Rows pairs, const int64_t[::1] order, const double[::1] norms, double cost, double[::1] duals,
             double[::1] weights):
    cdef int64_t index, pair
    cdef double dual
    with nogil:
        for index in range(order.shape[0]):
            pair = order[index]
            dual = cost
            if norms[pair] > 0:
                dual = min(max(duals[pair] + (1 - pairs.dot(pair, &weights[0])) / norms[pair], 0), cost)
            if dual != duals[pair]:
                pairs.add(pair, dual - duals[pair], &weights[0])
                duals[pair] = dual
