"""The best paths through a lattice."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.queue cimport priority_queue
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set
from libcpp.utility cimport pair
from libcpp.vector cimport vector

import numpy as np

from asrboost.base.vectors cimport as_array

cdef struct Step:
    int64_t parent
    int32_t arc
    int32_t history


cdef class Paths:
    cdef const int64_t[::1] first, offsets
    cdef const int32_t[::1] targets, words, ids, order
    cdef const float[:, ::1] costs
    cdef int32_t start
    cdef vector[int32_t] best_arc
    cdef vector[double] to_end
    cdef double scale, penalty

    def __init__(self, lattice):
        self.first, self.offsets, self.start = lattice.first_arcs(), lattice.offsets, lattice.start
        self.targets, self.words, self.ids = lattice.targets, lattice.words, lattice.transition_ids
        self.costs = lattice.costs
        self.order = lattice.topological_order()
        self.to_end.resize(lattice.num_states)
        self.best_arc.resize(lattice.num_states)

    cdef inline double via(self, int64_t arc) noexcept nogil:
        """The least cost to the end through an arc."""
        cdef double cost = self.costs[arc, 0] + self.scale * self.costs[arc, 1]
        cost += self.penalty if self.words[arc] else 0
        return cost + self.to_end[self.targets[arc]] if self.targets[arc] >= 0 else cost

    cdef bint weigh(self, double scale, double penalty) noexcept nogil:
        """Find each state's best way to the end. Return whether the start has one."""
        cdef int64_t index, arc
        cdef int32_t state
        cdef double cost
        self.scale, self.penalty = scale, penalty
        for index in range(self.order.shape[0] - 1, -1, -1):
            state = self.order[index]
            self.to_end[state] = INFINITY
            for arc in range(self.first[state], self.first[state + 1]):
                cost = self.via(arc)
                if cost < self.to_end[state]:
                    self.to_end[state], self.best_arc[state] = cost, arc
        return self.start >= 0 and self.to_end[self.start] < INFINITY

    def best_words(self, double scale, double penalty):
        words = []
        cdef int32_t state = self.start if self.weigh(scale, penalty) else -1
        while state >= 0:
            if self.words[self.best_arc[state]]:
                words.append(self.words[self.best_arc[state]])
            state = self.targets[self.best_arc[state]]
        return tuple(words)

    def n_best(self, size_t count, double scale, double penalty):
        cdef vector[Step] steps
        cdef vector[int64_t] ends
        self.search(count, scale, penalty, steps, ends)
        return self.trace(steps, ends)

    def tree(self, size_t count, double scale, double penalty):
        cdef vector[Step] steps
        cdef vector[int64_t] ends
        cdef vector[int32_t] links, lasts
        self.search(count, scale, penalty, steps, ends)
        for step in steps:
            links.push_back(step.parent)
            links.push_back(step.arc)
        lasts.assign(ends.begin(), ends.end())
        return self.trace(steps, ends)[0], as_array(lasts), as_array(links).reshape(-1, 2)

    cdef void search(self, size_t count, double scale, double penalty, vector[Step]& steps,
                     vector[int64_t]& ends) except *:
        # A* search. A path's priority is its excess over the best path, which is exactly 0 along best
        # arcs. Among equals the newest step goes first, so ties cannot make the search go wide.
        cdef priority_queue[pair[double, int64_t]] queue
        cdef unordered_map[uint64_t, int32_t] histories
        cdef unordered_set[uint64_t] reached
        cdef double priority, cost
        cdef int64_t at, arc
        cdef int32_t state, history
        cdef uint64_t key
        if self.weigh(scale, penalty):
            steps.push_back(Step(-1, -1, 0))
            queue.push(pair[double, int64_t](0, 0))
        while not queue.empty() and ends.size() < count:
            priority, at = queue.top().first, queue.top().second
            queue.pop()
            arc, history = steps[at].arc, steps[at].history
            state = self.start if arc < 0 else self.targets[arc]
            if arc >= 0 and self.words[arc]:
                key = <uint64_t>history << 32 | <uint64_t>self.words[arc]
                histories.insert(pair[uint64_t, int32_t](key, histories.size() + 1))
                history = histories[key]
            # Only the best path to a state with given words can begin the best path with any longer words.
            if not reached.insert(<uint64_t>history << 32 | <uint64_t>(state + 1)).second:
                continue
            if state < 0:
                ends.push_back(at)
                continue
            for arc in range(self.first[state + 1] - 1, self.first[state] - 1, -1):
                cost = self.via(arc)
                if cost < INFINITY:
                    queue.push(pair[double, int64_t](priority - (cost - self.to_end[state]), steps.size()))
                    steps.push_back(Step(at, arc, history))

    cdef object trace(self, vector[Step]& steps, vector[int64_t]& ends):
        cdef vector[int32_t] arcs, ids, lengths
        cdef int64_t at, arc, frame
        cdef size_t path, before
        sums = np.zeros((ends.size(), 2))
        cdef double[:, ::1] costs = sums
        sentences = []
        for path in range(ends.size()):
            at, before, words = ends[path], ids.size(), []
            while at > 0:
                arcs.push_back(steps[at].arc)
                at = steps[at].parent
            while not arcs.empty():
                arc = arcs.back()
                arcs.pop_back()
                costs[path, 0] += self.costs[arc, 0]
                costs[path, 1] += self.costs[arc, 1]
                if self.words[arc]:
                    words.append(self.words[arc])
                for frame in range(self.offsets[arc], self.offsets[arc + 1]):
                    ids.push_back(self.ids[frame])
            sentences.append(words)
            lengths.push_back(ids.size() - before)
        return sentences, sums, as_array(ids), as_array(lengths)
