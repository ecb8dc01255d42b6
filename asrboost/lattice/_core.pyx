"""The loops over a word lattice. The stub says what each takes, and the headers how it works."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from asrboost.base.vectors cimport as_array, as_floats

ctypedef vector[int32_t] Labels


cdef extern from "graph.h" nogil:
    struct Graph:
        int32_t num_states
        const int64_t* first
        const int32_t* targets
        const int32_t* words

    struct Ragged:
        const int64_t* offsets
        const int32_t* values


cdef extern from "word_align.h" nogil:
    cppclass Lexicon:
        Labels phone_of, ends_phone, loop_of, is_pause, ends_word
        unordered_map[int32_t, vector[Labels]] pronunciations

    cppclass WordAligner:
        Labels sources, targets, words, alignments, times, next_phones, alignment_ids, alignment_lengths
        vector[float] costs
        bint align(Graph, int32_t, const float*, Ragged, const Lexicon&, bint, float, int64_t) except +


cdef extern from "realign.h" nogil:
    struct FrameScores:
        const float* values
        int32_t frames, width

    cppclass Retimer:
        Retimer(Graph, const double*, Ragged, FrameScores, int32_t)
        Labels retime(const int32_t*) except +

    void align_chain(const int32_t*, int32_t, int32_t, int32_t, FrameScores, int32_t*) except +


cdef extern from "mbr.h" nogil:
    cppclass Mbr:
        Mbr(Graph, const double*) except +
        vector[float] posteriors(const Labels&) except +
        Labels decode(Labels) except +


cdef class _Arcs:
    """Keeps a lattice's arrays alive while a kernel looks at them."""

    cdef const int64_t[::1] first
    cdef const int32_t[::1] targets, words
    cdef Graph graph

    def __init__(self, lattice):
        self.first = lattice.first_arcs()
        self.targets = lattice.targets
        self.words = lattice.words
        self.graph = Graph(lattice.num_states, &self.first[0], &self.targets[0], &self.words[0])


cdef class WordCutter:
    cdef Lexicon lexicon

    def __init__(self, phone_of, ends_phone, loop_of, is_pause, ends_word, dict pronunciations):
        self.lexicon.phone_of = phone_of
        self.lexicon.ends_phone = ends_phone
        self.lexicon.loop_of = loop_of
        self.lexicon.is_pause = is_pause
        self.lexicon.ends_word = ends_word
        self.lexicon.pronunciations = pronunciations

    def align(self, lattice, bint by_pronunciation, float acoustic_scale, int64_t budget):
        cdef _Arcs arcs = _Arcs(lattice)
        cdef const float[:, ::1] costs = lattice.costs
        cdef const int64_t[::1] offsets = lattice.offsets
        cdef const int32_t[::1] ids = lattice.transition_ids
        cdef WordAligner found
        if not found.align(arcs.graph, lattice.start, &costs[0, 0], Ragged(&offsets[0], &ids[0]), self.lexicon,
                           by_pronunciation, acoustic_scale, budget):
            return None
        return {
            "sources": as_array(found.sources),
            "targets": as_array(found.targets),
            "words": as_array(found.words),
            "costs": as_floats(found.costs).reshape(-1, 2),
            "alignments": as_array(found.alignments),
            "times": as_array(found.times),
            "next_phones": as_array(found.next_phones),
            "alignment_ids": as_array(found.alignment_ids),
            "alignment_lengths": as_array(found.alignment_lengths),
        }


def costs_through(lattice, const double[::1] costs):
    cdef _Arcs arcs = _Arcs(lattice)
    cdef const int32_t[::1] order = lattice.topological_order()
    cdef vector[double] to_state = vector[double](lattice.num_states, INFINITY)
    cdef vector[double] to_end = to_state
    cdef double[::1] through = np.empty(costs.shape[0])
    cdef int64_t index, arc
    cdef int32_t state, target
    cdef double rest
    to_state[lattice.start] = 0
    for index in range(order.shape[0]):
        state = order[index]
        for arc in range(arcs.first[state], arcs.first[state + 1]):
            target = arcs.targets[arc]
            if target >= 0:
                to_state[target] = min(to_state[target], to_state[state] + costs[arc])
    for index in range(order.shape[0] - 1, -1, -1):
        state = order[index]
        for arc in range(arcs.first[state], arcs.first[state + 1]):
            target = arcs.targets[arc]
            rest = costs[arc] + (to_end[target] if target >= 0 else 0)
            to_end[state] = min(to_end[state], rest)
            through[arc] = to_state[state] + rest
    return np.asarray(through)


def split_states(lattice, const int32_t[::1] last_phones, next_history, size_t max_arcs):
    cdef _Arcs arcs = _Arcs(lattice)
    # For each old state, the number of each of its copies among them, and the copies' contexts in that order.
    cdef vector[unordered_map[uint64_t, int32_t]] numbers
    cdef vector[vector[uint64_t]] contexts
    cdef size_t num_states = lattice.num_states
    numbers.resize(num_states)
    contexts.resize(num_states)
    cdef unordered_map[uint64_t, int32_t] histories
    cdef Labels found, first_copies
    cdef int32_t state, target, left_phone, history, copy, source = 0
    cdef uint64_t context, step, after
    cdef int64_t arc
    contexts[0].push_back(0)
    for state in range(arcs.graph.num_states):
        first_copies.push_back(source)
        for context in contexts[state]:
            left_phone = <int32_t>(context & 0xFFFFFFFFU)
            for arc in range(arcs.first[state], arcs.first[state + 1]):
                target = arcs.targets[arc]
                copy = 0
                if target >= 0:
                    history = context >> 32
                    if arcs.words[arc]:
                        step = <uint64_t>history << 32 | <uint64_t>arcs.words[arc]
                        if not histories.count(step):
                            histories[step] = next_history(history, arcs.words[arc])
                        history = histories[step]
                    after = <uint64_t>history << 32 | <uint64_t>(last_phones[arc] if last_phones[arc] >= 0 else left_phone)
                    if numbers[target].insert(pair[uint64_t, int32_t](after, contexts[target].size())).second:
                        contexts[target].push_back(after)
                    copy = numbers[target][after]
                found.push_back(source)
                found.push_back(arc)
                found.push_back(copy)
                found.push_back(left_phone)
            source += 1
            if found.size() > 4 * max_arcs:
                return None
    return as_array(found).reshape(-1, 4), as_array(first_copies)


def number_rows(const int32_t[:, ::1] rows):
    cdef unordered_map[string, int32_t] known
    cdef Labels numbers, firsts
    cdef string key
    cdef int64_t row
    for row in range(rows.shape[0]):
        key.assign(<const char*>&rows[row, 0], 4 * rows.shape[1])
        if known.insert(pair[string, int32_t](key, firsts.size())).second:
            firsts.push_back(row)
        numbers.push_back(known[key])
    return as_array(numbers), as_array(firsts)


def retime_states(lattice, const double[::1] costs, const int32_t[::1] times, const int64_t[::1] offsets,
                  const int32_t[::1] chains, const float[:, ::1] scores, int32_t slack):
    cdef _Arcs arcs = _Arcs(lattice)
    cdef FrameScores frames = FrameScores(&scores[0, 0], scores.shape[0], scores.shape[1])
    cdef Retimer* retimer = new Retimer(arcs.graph, &costs[0], Ragged(&offsets[0], &chains[0]), frames, slack)
    try:
        return as_array(retimer.retime(&times[0]))
    finally:
        del retimer


def align_chains(const int64_t[::1] offsets, const int32_t[::1] chains, const int32_t[::1] starts,
                 const int32_t[::1] ends, const float[:, ::1] scores):
    cdef FrameScores frames = FrameScores(&scores[0, 0], scores.shape[0], scores.shape[1])
    cdef Labels firsts = Labels(chains.shape[0])
    cdef int64_t row
    for row in range(starts.shape[0]):
        align_chain(&chains[offsets[row]], offsets[row + 1] - offsets[row], starts[row], ends[row], frames,
                    firsts.data() + offsets[row])
    return as_array(firsts)


cdef class MbrDecoder:
    cdef _Arcs arcs
    cdef const double[::1] costs
    cdef Mbr* mbr

    def __cinit__(self, lattice, const double[::1] costs):
        self.arcs = _Arcs(lattice)
        self.costs = costs
        self.mbr = new Mbr(self.arcs.graph, &self.costs[0])

    def __dealloc__(self):
        del self.mbr

    def decode(self, Labels sentence):
        return as_array(self.mbr.decode(sentence))

    def posteriors(self, Labels sentence):
        return as_floats(self.mbr.posteriors(sentence))
