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


cdef inline size_t offer(int32_t state, double cost, double* reached, int32_t* arrivals, size_t count) noexcept nogil:
    """Lower a state's cost, and return the new count of arrivals. A branch here would often be mispredicted."""
    cdef double before = reached[state]
    arrivals[count] = state
    reached[state] = min(before, cost)
    return count + (before == INFINITY)


@cython.final
cdef class Decoder:
    # A state's arcs are first[2s]:first[2s + 1], which emit, and then up to first[2s + 2], which do not.
    cdef vector[int64_t] first
    cdef vector[Arc] arcs
    cdef vector[int32_t] labels, words
    cdef const float[::1] finals
    cdef int32_t start
    # The tokens of all frames, end to end.
    cdef vector[int32_t] states
    cdef vector[double] costs, cutoffs
    cdef vector[size_t] frames, silent_tokens
    # The frame being made: each state's cost, and the count states that have one.
    cdef vector[double] reached
    cdef vector[int32_t] arrivals, waiting
    cdef size_t count
    # The states that have a node in this frame, and each state's node in this frame and in the next.
    cdef vector[int32_t] new_states, slot, later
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
        self.reached.assign(self.finals.shape[0], INFINITY)
        self.arrivals.resize(self.finals.shape[0] + 1)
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

    cdef int forward(self, const float[:, ::1] scores, double scale, double beam, size_t max_active) except -1 nogil:
        cdef int64_t frame
        cdef size_t leader
        cdef double bound = beam, width
        self.states.clear()
        self.costs.clear()
        self.frames.clear()
        self.cutoffs.clear()
        self.count = offer(self.start, 0, self.reached.data(), self.arrivals.data(), 0)
        for frame in range(scores.shape[0] + 1):
            self.follow_silent_arcs(bound)
            leader = self.close_frame(beam, max_active if frame < scores.shape[0] else <size_t>-1, &width)
            if frame < scores.shape[0] and self.frames.back() < self.states.size():
                bound = self.follow_emitting_arcs(&scores[frame, 0], scale, leader, width)
        self.frames.push_back(self.states.size())
        return 0

    cdef double follow_emitting_arcs(self, const float* row, double scale, size_t leader, double width) noexcept nogil:
        """Pass on the last frame's tokens. Return the bound on the new ones' costs."""
        cdef const int64_t* first = self.first.data()
        cdef const Arc* arcs = self.arcs.data()
        cdef const int32_t* states = self.states.data()
        cdef const double* costs = self.costs.data()
        cdef double* reached = self.reached.data()
        cdef int32_t* arrivals = self.arrivals.data()
        cdef size_t token, count = 0
        cdef int64_t arc
        cdef int32_t state = states[leader]
        cdef double cost, before, cutoff = self.cutoffs.back(), bound = INFINITY
        # The best token goes first, to give a tight bound from the start.
        for arc in range(first[2 * state], first[2 * state + 1]):
            bound = min(bound, costs[leader] + arcs[arc].cost - scale * row[arcs[arc].column] + width)
        for token in range(self.frames.back(), self.states.size()):
            state, before = states[token], costs[token]
            if before > cutoff:
                continue
            for arc in range(first[2 * state], first[2 * state + 1]):
                cost = before + arcs[arc].cost - scale * row[arcs[arc].column]
                if cost < bound:
                    bound = min(bound, cost + width)
                    count = offer(arcs[arc].target, cost, reached, arrivals, count)
        self.count = count
        return bound

    cdef int follow_silent_arcs(self, double bound) except -1 nogil:
        cdef int32_t state, target
        cdef int64_t arc
        cdef size_t index
        cdef double cost
        for index in range(self.count):
            if self.has_silent_arcs(self.arrivals[index]):
                self.waiting.push_back(self.arrivals[index])
        while not self.waiting.empty():
            state = self.waiting.back()
            self.waiting.pop_back()
            for arc in range(self.first[2 * state + 1], self.first[2 * state + 2]):
                cost, target = self.reached[state] + self.arcs[arc].cost, self.arcs[arc].target
                if cost < bound and cost < self.reached[target]:
                    self.count = offer(target, cost, self.reached.data(), self.arrivals.data(), self.count)
                    if self.has_silent_arcs(target):
                        self.waiting.push_back(target)
        return 0

    cdef int64_t close_frame(self, double beam, size_t max_active, double* width) except -1 nogil:
        """Prune the new tokens and store them. Return the best, and set the beam for the next frame."""
        cdef size_t index, leader = 0, count = self.count, end = self.states.size()
        cdef double cost, cutoff, best = INFINITY
        cdef int32_t state
        self.frames.push_back(end)
        self.states.resize(end + count)
        self.costs.resize(end + count)
        cdef int32_t* states = self.states.data()
        cdef double* costs = self.costs.data()
        cdef double* reached = self.reached.data()
        cdef const int32_t* arrivals = self.arrivals.data()
        for index in range(count):
            best = min(best, reached[arrivals[index]])
        cutoff, width[0] = best + beam, beam
        if count <= MIN_ACTIVE or max_active == <size_t>-1:
            cutoff = width[0] = INFINITY
        elif count > max_active:
            for index in range(count):
                costs[end + index] = reached[arrivals[index]]
            nth_element(costs + end, costs + end + max_active, costs + end + count)
            cutoff = min(cutoff, costs[end + max_active])
            width[0] = min(beam, cutoff - best + 0.5)
        self.cutoffs.push_back(cutoff)
        for index in range(count):
            states[end] = state = arrivals[index]
            costs[end] = cost = reached[state]
            reached[state] = INFINITY
            leader = end if cost == best else leader
            # A silent arc may have a negative cost, and so lead from outside the beam into it.
            end += (cost <= cutoff) | self.has_silent_arcs(state)
        self.states.resize(end)
        self.costs.resize(end)
        self.count = 0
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
        cdef int64_t frame
        cdef int32_t state
        self.to_end.clear()
        self.choice.clear()
        for frame in range(scores.shape[0], -1, -1):
            self.silent_tokens.clear()
            if frame == scores.shape[0]:
                self.trace_final_costs(frame, limit, partial)
            else:
                self.trace_emitting_arcs(frame, &scores[frame, 0], scale, limit)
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

    cdef int trace_final_costs(self, int64_t frame, double limit, bint partial) except -1 nogil:
        cdef size_t token
        cdef int32_t state
        cdef double cost
        for token in range(self.frames[frame], self.frames[frame + 1]):
            state = self.states[token]
            if self.has_silent_arcs(state):
                self.silent_tokens.push_back(token)
            cost = 0 if partial else self.finals[state]
            if self.costs[token] + cost <= limit:
                self.link(state, -1, -1, cost, 0, cost)
        return 0

    cdef int trace_emitting_arcs(self, int64_t frame, const float* row, double scale, double limit) except -1 nogil:
        cdef const int64_t* first = self.first.data()
        cdef const Arc* arcs = self.arcs.data()
        cdef const int32_t* states = self.states.data()
        cdef const int32_t* later = self.later.data()
        cdef const double* costs = self.costs.data()
        cdef size_t token
        cdef int64_t arc
        cdef int32_t state, node
        cdef double cost, cutoff = self.cutoffs[frame]
        cdef float acoustic
        for token in range(self.frames[frame], self.frames[frame + 1]):
            state = states[token]
            if first[2 * state + 2] > first[2 * state + 1]:
                self.silent_tokens.push_back(token)
            if costs[token] > cutoff:
                continue
            for arc in range(first[2 * state], first[2 * state + 1]):
                node = later[arcs[arc].target]
                if node >= 0:
                    acoustic = -row[arcs[arc].column]
                    cost = arcs[arc].cost + scale * acoustic + self.to_end[node]
                    if costs[token] + cost <= limit:
                        self.link(state, node, arc, arcs[arc].cost, acoustic, cost)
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
