"""Count the n-grams of N-best lists into the rows of a sparse matrix."""

from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from asrboost.base.vectors cimport as_array, as_floats


cdef extern from "ngram_counts.h":
    struct FeatureKey:
        int32_t prefix, last

    cppclass NgramCounts:
        vector[FeatureKey] keys
        vector[int32_t] lists_with, sizes, columns
        vector[float] values
        NgramCounts(int, bint) except +
        void add_list(const vector[int32_t]&, const vector[int32_t]&, int) except +


cdef class Counter:
    cdef NgramCounts* counts
    cdef dict numbers
    cdef vector[int32_t] tokens, ends

    def __cinit__(self, int order, bint binary, str start, str end):
        self.counts = new NgramCounts(order, binary)
        self.numbers = {start: 0, end: 1}

    def __dealloc__(self):
        del self.counts

    def add_list(self, sentences, int best):
        self.tokens.clear()
        self.ends.clear()
        for sentence in sentences:
            self.tokens.push_back(0)
            for token in sentence:
                number = self.numbers.get(token)
                if number is None:
                    number = self.numbers[token] = len(self.numbers)
                self.tokens.push_back(number)
            self.tokens.push_back(1)
            self.ends.push_back(self.tokens.size())
        self.counts.add_list(self.tokens, self.ends, best)

    def take_rows(self):
        cdef vector[int32_t] sizes, columns
        cdef vector[float] values
        sizes.swap(self.counts.sizes)
        columns.swap(self.counts.columns)
        values.swap(self.counts.values)
        return as_array(sizes), as_array(columns), as_floats(values)

    def lists_with(self):
        return as_array(self.counts.lists_with)

    def features(self, numbers):
        cdef list tokens = list(self.numbers), found = []
        cdef FeatureKey key
        cdef int times
        for number in numbers:
            key = self.counts.keys.at(<size_t>number)
            times = max(-key.last, 0)
            if times:
                key = self.counts.keys[key.prefix]
            name = tokens[key.last]
            while key.prefix >= 0:
                key = self.counts.keys[key.prefix]
                name = f"{tokens[key.last]} {name}"
            found.append((name, times))
        return found
