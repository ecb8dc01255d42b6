"""Reduce a lattice to one path for each sentence near the best: its best alignment.

This is subset construction over words (Povey et al., ICASSP 2012). An output state is a set of
input states, each with the costs and transition-ids that are still owed on the way to it. States are
expanded best first, so that a limit on the size cuts only the worst paths.
"""

cimport cython
from cython.operator cimport dereference
from libc.math cimport INFINITY, llround
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport reverse
from libcpp.map cimport map
from libcpp.queue cimport priority_queue
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from asrboost.base.vectors cimport as_array, as_floats

cdef extern from *:
    """
    #include <cstdint>
    #include <vector>
    struct Member { int32_t state; double graph, acoustic; std::vector<int32_t> ids; };
    """
    cdef cppclass Member:
        int32_t state
        double graph, acoustic
        vector[int32_t] ids

# A way to an input state from a member, by the arc `arc` from the step `parent`.
cdef struct Step:
    double graph, acoustic
    int32_t parent, arc, member


@cython.final
cdef class Determinizer:
    cdef const int64_t[::1] first
    cdef const int32_t[::1] targets, labels, words
    cdef const float[:, ::1] costs
    cdef double scale, limit
    cdef vector[double] to_end, from_start
    cdef vector[vector[Member]] subsets
    cdef unordered_map[string, int32_t] numbers
    cdef priority_queue[pair[double, int32_t]] queue
    cdef vector[Step] steps
    cdef vector[int32_t] step_of, ends, ids, lengths
    cdef vector[float] weights

    def __init__(self, const int64_t[::1] first, const int32_t[::1] targets, const int32_t[::1] labels,
                 const int32_t[::1] words, const float[:, ::1] costs, double scale):
        self.first, self.targets, self.labels, self.words, self.costs = first, targets, labels, words, costs
        self.scale = scale
        cdef int64_t state, arc
        self.to_end.assign(first.shape[0] - 1, INFINITY)
        self.step_of.assign(first.shape[0] - 1, -1)
        for state in range(first.shape[0] - 2, -1, -1):
            for arc in range(first[state], first[state + 1]):
                self.to_end[state] = min(self.to_end[state],
                                         costs[arc, 0] + scale * costs[arc, 1] + self.rest(targets[arc]))

    cdef inline double rest(self, int32_t state) noexcept nogil:
        return self.to_end[state] if state >= 0 else 0

    cdef inline double total(self, const Step& step) noexcept nogil:
        return step.graph + self.scale * step.acoustic

    def run(self, int32_t start, double beam, size_t max_arcs):
        cdef vector[Member] members = vector[Member](1)
        cdef int32_t subset
        members[0].state, members[0].graph, members[0].acoustic = start, 0, 0
        self.limit = self.to_end[start] + beam + 1e-4
        self.reach(members, 0)
        while not self.queue.empty():
            # Past the limit on the size, only the best path is finished.
            if self.lengths.size() > max_arcs and -self.queue.top().first > self.to_end[start] + 1e-4:
                break
            subset = self.queue.top().second
            self.queue.pop()
            members.clear()
            members.swap(self.subsets[subset])
            if not members.empty():
                self.expand(subset, members)
        return (as_array(self.ends).reshape(-1, 3), as_floats(self.weights).reshape(-1, 2), as_array(self.lengths),
                as_array(self.ids))

    cdef int32_t reach(self, vector[Member]& members, double from_start) except -1:
        """Find or add the output state, and queue it by the best whole path through it."""
        cdef vector[int32_t] name
        cdef double best = INFINITY
        cdef size_t index
        for index in range(members.size()):
            name.push_back(members[index].state)
            name.push_back(<int32_t>llround(1024 * members[index].graph))
            name.push_back(<int32_t>llround(1024 * self.scale * members[index].acoustic))
            name.push_back(members[index].ids.size())
            name.insert(name.end(), members[index].ids.begin(), members[index].ids.end())
            best = min(best, members[index].graph + self.scale * members[index].acoustic
                       + self.to_end[members[index].state])
        cdef string key = string(<char*>name.data(), 4 * name.size())
        cdef int32_t subset = dereference(self.numbers.insert(pair[string, int32_t](key, self.subsets.size())).first).second
        if <size_t>subset == self.subsets.size():
            self.subsets.push_back(members)
            self.from_start.push_back(INFINITY)
        if from_start < self.from_start[subset]:
            self.from_start[subset] = from_start
            self.queue.push(pair[double, int32_t](-(from_start + best), subset))
        return subset

    cdef int expand(self, int32_t subset, vector[Member]& members) except -1:
        # Follow arcs without words, in the order of the states, and collect the steps that end in a word.
        # The word -1 stands for the end of the sentence.
        cdef priority_queue[int32_t] open_states
        cdef map[int32_t, map[int32_t, Step]] exits
        cdef map[int32_t, Step]* found
        cdef double budget = self.limit - self.from_start[subset]
        cdef int32_t state, index, target
        cdef int64_t arc
        cdef Step step
        self.steps.clear()
        for index in range(<int32_t>members.size()):
            self.step_of[members[index].state] = index
            self.steps.push_back(Step(members[index].graph, members[index].acoustic, -1, -1, index))
            open_states.push(-members[index].state)
        while not open_states.empty():
            state = -open_states.top()
            open_states.pop()
            index, self.step_of[state] = self.step_of[state], -1
            for arc in range(self.first[state], self.first[state + 1]):
                target = self.targets[arc]
                step = Step(self.steps[index].graph + self.costs[arc, 0], self.steps[index].acoustic + self.costs[arc, 1],
                            index, arc, self.steps[index].member)
                if self.total(step) + self.rest(target) > budget:
                    continue
                if self.words[arc] or target < 0:
                    found = &exits[self.words[arc] if target >= 0 else -1]
                    if not found.count(target) or self.total(step) < self.total(found[0][target]):
                        found[0][target] = step
                elif self.step_of[target] < 0:
                    self.step_of[target] = self.steps.size()
                    self.steps.push_back(step)
                    open_states.push(-target)
                elif self.total(step) < self.total(self.steps[self.step_of[target]]):
                    self.steps[self.step_of[target]] = step
        for word_and_steps in exits:
            self.add_arc(subset, members, word_and_steps.first, word_and_steps.second)
        return 0

    cdef int add_arc(self, int32_t subset, vector[Member]& members, int32_t word, map[int32_t, Step]& exits) except -1:
        """The arc takes the best exit's costs and the ids that all exits begin with. The rest stays owed."""
        cdef vector[Member] reached = vector[Member](exits.size())
        cdef Member* member = reached.data()
        cdef Step step, best = dereference(exits.begin()).second
        cdef size_t index, same, shared
        for state_and_step in exits:
            step = state_and_step.second
            best = step if self.total(step) < self.total(best) else best
            member.state, member.graph, member.acoustic = state_and_step.first, step.graph, step.acoustic
            while step.arc >= 0:
                if self.labels[step.arc]:
                    member.ids.push_back(self.labels[step.arc])
                step = self.steps[step.parent]
            reverse(member.ids.begin(), member.ids.end())
            member.ids.insert(member.ids.begin(), members[step.member].ids.begin(), members[step.member].ids.end())
            member += 1
        shared = reached[0].ids.size()
        for index in range(1, reached.size()):
            same = 0
            while same < min(shared, reached[index].ids.size()) and reached[index].ids[same] == reached[0].ids[same]:
                same += 1
            shared = same
        self.ids.insert(self.ids.end(), reached[0].ids.begin(), reached[0].ids.begin() + shared)
        self.lengths.push_back(shared)
        self.weights.push_back(best.graph)
        self.weights.push_back(best.acoustic)
        for index in range(reached.size()):
            reached[index].graph -= best.graph
            reached[index].acoustic -= best.acoustic
            reached[index].ids.erase(reached[index].ids.begin(), reached[index].ids.begin() + shared)
        self.ends.push_back(subset)
        self.ends.push_back(self.reach(reached, self.from_start[subset] + self.total(best)) if word > 0 else -1)
        self.ends.push_back(max(word, 0))
        return 0
