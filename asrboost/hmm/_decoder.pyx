"""Viterbi beam search through a graph.

The forward pass keeps only each frame's states and costs. The backward pass goes over their arcs
again, and keeps those on a path near the best. So no links are stored for the many paths that die.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport nth_element
from libcpp.vector cimport vector

from asrboost.base.vectors cimport as_array, as_floats

cdef enum:
    INPUT, OUTPUT, COST, TARGET
    MIN_ACTIVE = 20

cdef struct Arc:
    int32_t column, target
    float cost

cdef struct Link:
    int32_t source, target, label, word
    float graph, acoustic


@cython.final
cdef class Decoder:
    # A state's arcs are first[2s]:first[2s + 1], which emit, and then up to first[2s + 2], which do not.
    cdef vector[int64_t] first
    cdef vector[Arc] arcs
    cdef vector[int32_t] labels, words
    cdef const float[::1] finals
    cdef int32_t start
    # The tokens of all frames, end to end, and those of the frame being made.
    cdef vector[int32_t] states, new_states, slot, later, waiting
    cdef vector[double] costs, new_costs, cutoffs, scratch
    cdef vector[size_t] frames, silent_tokens
    # The lattice: each node's cost to the end, and the link that achieves it.
    cdef vector[Link] links
    cdef vector[double] to_end
    cdef vector[int64_t] choice
    cdef int32_t start_node

    def __init__(self, graph, const int32_t[::1] columns, const float[::1] extra_costs):
        cdef const int32_t[:, ::1] arcs = graph.arcs
        cdef const int64_t[::1] first = graph.first
        cdef int64_t state, arc
        cdef int32_t label, silent
        self.finals, self.start = graph.finals, graph.start
        self.first.reserve(2 * self.finals.shape[0] + 1)
        self.arcs.reserve(arcs.shape[0])
        self.labels.reserve(arcs.shape[0])
        self.words.reserve(arcs.shape[0])
        for state in range(self.finals.shape[0]):
            for silent in range(2):
                self.first.push_back(self.arcs.size())
                for arc in range(first[state], first[state + 1]):
                    label = arcs[arc, INPUT]
                    if (label == 0) == silent:
                        self.arcs.push_back(Arc(columns[label], arcs[arc, TARGET],
                                                (<const float*>&arcs[arc, COST])[0] + extra_costs[label]))
                        self.labels.push_back(label)
                        self.words.push_back(arcs[arc, OUTPUT])
        self.first.push_back(self.arcs.size())
        self.slot.assign(self.finals.shape[0], -1)
        self.later.assign(self.finals.shape[0], -1)

    def search(self, const float[:, ::1] scores, double scale, double beam, size_t max_active, double lattice_beam):
        cdef double best = INFINITY, partial = INFINITY
        cdef size_t token
        with nogil:
            self.forward(scores, scale, beam, max_active)
            for token in range(self.frames[scores.shape[0]], self.states.size()):
                best = min(best, self.costs[token] + self.finals[self.states[token]])
                partial = min(partial, self.costs[token])
            self.links.clear()
            self.start_node = -1
            if partial < INFINITY:
                self.backward(scores, scale, (best if best < INFINITY else partial) + lattice_beam + 1e-6,
                              best == INFINITY)
        return best < INFINITY

    cdef inline bint has_silent_arcs(self, int32_t state) noexcept nogil:
        return self.first[2 * state + 2] > self.first[2 * state + 1]

    cdef inline bint offer(self, int32_t state, double cost) except -1 nogil:
        if self.slot[state] < 0:
            self.slot[state] = self.new_states.size()
            self.new_states.push_back(state)
            self.new_costs.push_back(cost)
        elif cost < self.new_costs[self.slot[state]]:
            self.new_costs[self.slot[state]] = cost
        else:
            return False
        return True

    cdef int forward(self, const float[:, ::1] scores, double scale, double beam, size_t max_active) except -1 nogil:
        cdef int64_t frame, arc
        cdef size_t token, leader
        cdef int32_t state
        cdef double cost, cutoff, bound = beam, width
        cdef const float* row
        self.states.clear()
        self.costs.clear()
        self.frames.clear()
        self.cutoffs.clear()
        self.offer(self.start, 0)
        for frame in range(scores.shape[0] + 1):
            self.follow_silent_arcs(bound)
            leader = self.close_frame(beam, max_active if frame < scores.shape[0] else <size_t>-1, &width)
            if frame == scores.shape[0] or self.frames.back() == self.states.size():
                continue
            row, cutoff, bound = &scores[frame, 0], self.cutoffs.back(), INFINITY
            # The best token goes first, to give a tight bound from the start.
            state = self.states[leader]
            for arc in range(self.first[2 * state], self.first[2 * state + 1]):
                bound = min(bound, self.costs[leader] + self.arcs[arc].cost - scale * row[self.arcs[arc].column] + width)
            for token in range(self.frames.back(), self.states.size()):
                if self.costs[token] > cutoff:
                    continue
                state = self.states[token]
                for arc in range(self.first[2 * state], self.first[2 * state + 1]):
                    cost = self.costs[token] + self.arcs[arc].cost - scale * row[self.arcs[arc].column]
                    if cost < bound:
                        bound = min(bound, cost + width)
                        self.offer(self.arcs[arc].target, cost)
        self.frames.push_back(self.states.size())
        return 0

    cdef int follow_silent_arcs(self, double bound) except -1 nogil:
        cdef int32_t state, target
        cdef int64_t arc
        cdef double cost
        for state in self.new_states:
            if self.has_silent_arcs(state):
                self.waiting.push_back(state)
        while not self.waiting.empty():
            state = self.waiting.back()
            self.waiting.pop_back()
            for arc in range(self.first[2 * state + 1], self.first[2 * state + 2]):
                cost, target = self.new_costs[self.slot[state]] + self.arcs[arc].cost, self.arcs[arc].target
                if cost < bound and self.offer(target, cost) and self.has_silent_arcs(target):
                    self.waiting.push_back(target)
        return 0

    cdef int64_t close_frame(self, double beam, size_t max_active, double* width) except -1 nogil:
        """Prune the new tokens and store them. Return the best, and set the beam for the next frame."""
        cdef size_t index, leader = 0, count = self.new_states.size()
        cdef double best = INFINITY, cutoff
        for index in range(count):
            best = min(best, self.new_costs[index])
        cutoff, width[0] = best + beam, beam
        if count <= MIN_ACTIVE or max_active == <size_t>-1:
            cutoff = width[0] = INFINITY
        elif count > max_active:
            self.scratch = self.new_costs
            nth_element(self.scratch.begin(), self.scratch.begin() + max_active, self.scratch.end())
            cutoff = min(cutoff, self.scratch[max_active])
            width[0] = min(beam, cutoff - best + 0.5)
        self.frames.push_back(self.states.size())
        self.cutoffs.push_back(cutoff)
        for index in range(count):
            self.slot[self.new_states[index]] = -1
            # A silent arc may have a negative cost, and so lead from outside the beam into it.
            if self.new_costs[index] <= cutoff or self.has_silent_arcs(self.new_states[index]):
                leader = self.states.size() if self.new_costs[index] == best else leader
                self.states.push_back(self.new_states[index])
                self.costs.push_back(self.new_costs[index])
        self.new_states.clear()
        self.new_costs.clear()
        return leader

    cdef bint improve(self, int32_t state, double to_end) except -1 nogil:
        """Give a state of this frame a node, and lower its cost to the end."""
        if self.slot[state] < 0:
            self.slot[state] = self.to_end.size()
            self.new_states.push_back(state)
            self.to_end.push_back(INFINITY)
            self.choice.push_back(-1)
        if to_end >= self.to_end[self.slot[state]]:
            return False
        self.to_end[self.slot[state]] = to_end
        return True

    cdef int link(self, int32_t state, int32_t node, int64_t arc, float graph, float acoustic,
                  double to_end) except -1 nogil:
        self.improve(state, to_end)
        if to_end == self.to_end[self.slot[state]]:
            self.choice[self.slot[state]] = self.links.size()
        self.links.push_back(Link(self.slot[state], node, self.labels[arc] if arc >= 0 else 0,
                                  self.words[arc] if arc >= 0 else 0, graph, acoustic))
        return 0

    cdef int backward(self, const float[:, ::1] scores, double scale, double limit, bint partial) except -1 nogil:
        cdef int64_t frame, arc
        cdef size_t token
        cdef int32_t state, node
        cdef double cost
        cdef float acoustic
        self.to_end.clear()
        self.choice.clear()
        for frame in range(scores.shape[0], -1, -1):
            self.silent_tokens.clear()
            for token in range(self.frames[frame], self.frames[frame + 1]):
                state = self.states[token]
                if self.has_silent_arcs(state):
                    self.silent_tokens.push_back(token)
                if frame == scores.shape[0]:
                    cost = 0 if partial else self.finals[state]
                    if self.costs[token] + cost <= limit:
                        self.link(state, -1, -1, cost, 0, cost)
                elif self.costs[token] <= self.cutoffs[frame]:
                    for arc in range(self.first[2 * state], self.first[2 * state + 1]):
                        node = self.later[self.arcs[arc].target]
                        if node >= 0:
                            acoustic = -scores[frame, self.arcs[arc].column]
                            cost = self.arcs[arc].cost + scale * acoustic + self.to_end[node]
                            if self.costs[token] + cost <= limit:
                                self.link(state, node, arc, self.arcs[arc].cost, acoustic, cost)
            while self.trace_silent_arcs(limit, False):
                pass
            self.trace_silent_arcs(limit, True)
            self.start_node = self.slot[self.start]
            for state in self.waiting:
                self.later[state] = -1
            self.waiting.clear()
            self.waiting.swap(self.new_states)
            self.later.swap(self.slot)
        for state in self.waiting:
            self.later[state] = -1
        self.waiting.clear()
        return 0

    cdef bint trace_silent_arcs(self, double limit, bint linking) except -1 nogil:
        """Pass costs back over one frame's silent arcs. Return whether any fell."""
        cdef size_t token
        cdef int64_t arc
        cdef int32_t state, node
        cdef double cost
        cdef bint changed = False
        for token in self.silent_tokens:
            state = self.states[token]
            for arc in range(self.first[2 * state + 1], self.first[2 * state + 2]):
                node = self.slot[self.arcs[arc].target]
                if node >= 0:
                    cost = self.arcs[arc].cost + self.to_end[node]
                    if self.costs[token] + cost > limit:
                        continue
                    if linking:
                        self.link(state, node, arc, self.arcs[arc].cost, 0, cost)
                    else:
                        changed |= self.improve(state, cost)
        return changed

    def best_path(self):
        cdef vector[int32_t] ids
        cdef int32_t node = self.start_node
        cdef Link link
        while node >= 0:
            link = self.links[self.choice[node]]
            if link.label:
                ids.push_back(link.label)
            node = link.target
        return as_array(ids)

    def raw_lattice(self):
        cdef vector[int32_t] ends
        cdef vector[float] costs
        cdef Link link
        for link in self.links:
            ends.insert(ends.end(), &link.source, &link.source + 4)
            costs.insert(costs.end(), &link.graph, &link.graph + 2)
        return self.start_node, as_array(ends).reshape(-1, 4), as_floats(costs).reshape(-1, 2)
