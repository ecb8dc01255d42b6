"""A back-off n-gram model in 30 bytes an n-gram, and the loops that read and query it."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memchr
from libcpp cimport bool
from libcpp.deque cimport deque
from libcpp.string cimport string
from libcpp.vector cimport vector

import numpy as np


cdef extern from "ngram_table.h":
    struct NgramNode:
        int32_t history, word
        double log_prob, backoff

    struct NgramStep:
        double log_prob
        bool is_unknown

    cppclass NgramTrie:
        vector[NgramNode] nodes
        deque[string] words
        int32_t find_word(const char*, size_t)
        int32_t add_word(const char*, size_t) except +
        int32_t find(int32_t, int32_t)
        void add(int32_t, int32_t, double, double) except +
        bool add_line(const char*, const char*, int) except +
        NgramStep advance(vector[int32_t]&, int32_t, int32_t)
        void enter(vector[int32_t]&, int32_t)
        int32_t shorten(const vector[int32_t]&, double&)


cdef enum:
    ROOT = 0
    MISSING = -1


cdef class NgramTable:
    cdef NgramTrie trie
    cdef vector[int32_t] suffixes
    cdef readonly list level_starts

    def __init__(self):
        self.level_starts = []

    def begin_order(self):
        self.level_starts.append(self.trie.nodes.size())
        self.suffixes.push_back(MISSING)

    @property
    def order(self):
        return self.suffixes.size()

    @property
    def start(self):
        return max(self._unigram("<s>"), ROOT) if self.suffixes.size() > 1 else ROOT

    @property
    def words(self):
        return [word.decode() for word in self.trie.words]

    def has_unigram(self, str word):
        return self._unigram(word) != MISSING

    def add(self, list ngram, double log_prob, double backoff):
        cdef int32_t history = ROOT
        *earlier, last = ngram
        for word in earlier:
            history = self.trie.find(history, self._id(word))
        if history == MISSING:
            return False
        cdef bytes text = last.encode()
        self.trie.add(history, self.trie.add_word(text, len(text)), log_prob, backoff)
        return True

    def add_lines(self, bytes block, Py_ssize_t offset):
        cdef const char* base = block
        cdef const char* end
        cdef Py_ssize_t size = len(block), count = 0
        while offset < size:
            end = <const char*>memchr(base + offset, b"\n", size - offset)
            if not end or not self.trie.add_line(base + offset, end, self.suffixes.size()):
                break
            offset = end + 1 - base
            count += 1
        return offset, count

    def columns(self):
        cdef size_t node, size = self.trie.nodes.size()
        links = np.empty((2, size), np.int32)
        weights = np.empty((2, size))
        cdef int32_t[:, ::1] link_view = links
        cdef double[:, ::1] weight_view = weights
        for node in range(size):
            link_view[0, node] = self.trie.nodes[node].history
            link_view[1, node] = self.trie.nodes[node].word
            weight_view[0, node] = self.trie.nodes[node].log_prob
            weight_view[1, node] = self.trie.nodes[node].backoff
        return (*links, *weights)

    def score(self, sentences):
        scores = np.zeros((len(sentences), 2))
        cdef double[:, ::1] view = scores
        cdef int32_t start = self.start, unknown = self._unknown()
        cdef Py_ssize_t row
        cdef NgramStep step
        for row, words in enumerate(sentences):
            self.trie.enter(self.suffixes, start)
            for word in (*words, "</s>"):
                step = self.trie.advance(self.suffixes, self._id(word), unknown)
                view[row, 0] += step.log_prob
                view[row, 1] += step.is_unknown
            view[row, 0] *= log(10)
        return scores

    def follow(self, int64_t state, str word):
        if not 0 <= state < <int64_t>self.trie.nodes.size():
            raise IndexError(state)
        self.trie.enter(self.suffixes, state)
        cdef NgramStep step = self.trie.advance(self.suffixes, self._id(word), self._unknown())
        cdef double ahead = step.log_prob
        cdef int32_t following = self.trie.shorten(self.suffixes, ahead)
        return following, step.log_prob * log(10), ahead * log(10), step.is_unknown

    cdef int32_t _id(self, str word) except -2:
        cdef Py_ssize_t size
        cdef const char* text = PyUnicode_AsUTF8AndSize(word, &size)
        return self.trie.find_word(text, size)

    cdef int32_t _unigram(self, str word) except -2:
        return self.trie.find(ROOT, self._id(word))

    cdef int32_t _unknown(self) except -2:
        return self._id("<UNK>" if self._unigram("<unk>") == MISSING and self._unigram("<UNK>") != MISSING else "<unk>")
