"""Spell words as phones, and phones as transition-ids."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libcpp.string cimport string
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.vectors cimport as_array, as_floats
from asrboost.kaldi.fst import make_fst

# The columns of Fst.arcs, and of TransitionModel.table.
cdef enum:
    INPUT, OUTPUT, COST, TARGET
cdef enum:
    PHONE, HMM_STATE, NEXT_STATE, NUM_STATES, TRANSITION_STATE
cdef enum:
    MAX_WIDTH = 7
    FLUSHING = -1


cdef class Builder:
    """An FST under construction, some of whose states are named by a few integers."""

    cdef vector[int32_t] ends, named
    cdef vector[float] costs, finals
    cdef unordered_map[string, int32_t] numbers

    cdef int32_t new_state(self) except -1:
        self.finals.push_back(INFINITY)
        return self.finals.size() - 1

    cdef int32_t state(self, const int32_t* name, int size) except -1:
        """Find or add a state. A new one joins ``named``, as its number and then its name."""
        cdef string key = string(<const char*>name, 4 * size)
        if not self.numbers.count(key):
            self.numbers[key] = self.new_state()
            self.named.push_back(self.finals.size() - 1)
            self.named.insert(self.named.end(), name, name + size)
        return self.numbers[key]

    cdef int arc(self, int32_t source, int32_t target, int32_t label, int32_t output, float cost) except -1:
        cdef int32_t[4] row = [source, target, label, output]
        self.ends.insert(self.ends.end(), &row[0], &row[0] + 4)
        self.costs.push_back(cost)
        return 0

    cdef object finish(self):
        return make_fst(0, as_floats(self.finals), as_array(self.ends).reshape(-1, 4), as_floats(self.costs))


def spell_words(lexicon, const int32_t[::1] words):
    cdef const int32_t[:, ::1] arcs = lexicon.arcs
    cdef const int64_t[::1] first = lexicon.first
    cdef const float[::1] finals = lexicon.finals
    cdef Builder built = Builder()
    cdef int32_t[2] name = [lexicon.start, 0]
    cdef int32_t source, state, done, step, word
    cdef int64_t low, high, middle
    cdef size_t at = 0
    built.state(name, 2)
    while at < built.named.size():
        source, state, done = built.named[at], built.named[at + 1], built.named[at + 2]
        at += 3
        if done == words.shape[0]:
            built.finals[source] = finals[state]
        for step in range(1 + (done < words.shape[0])):
            word, low, high = words[done] if step else 0, first[state], first[state + 1]
            while low < high:
                middle = (low + high) // 2
                if arcs[middle, OUTPUT] < word:
                    low = middle + 1
                else:
                    high = middle
            while low < first[state + 1] and arcs[low, OUTPUT] == word:
                name[0], name[1] = arcs[low, TARGET], done + step
                built.arc(source, built.state(name, 2), arcs[low, INPUT], word, (<const float*>&arcs[low, COST])[0])
                low += 1
    return built.finish()


cdef class Expander:
    cdef const int32_t[::1] keys
    cdef const int32_t[:, ::1] outcomes, table
    cdef vector[vector[int32_t]] classes
    cdef vector[bint] returns
    cdef unordered_map[string, int32_t] first_ids
    cdef int width, centre

    def __init__(self, transitions, tree):
        self.keys, self.outcomes = tree.arrays
        self.table, self.width, self.centre = transitions.table, tree.width, tree.centre
        phones = transitions.topology.entry_of_phone
        self.classes.resize(max(phones) + 1)
        self.returns.resize(max(phones) + 1)
        for phone in phones:
            hmm = transitions.topology.hmm(phone)[:len(transitions.topology.hmm(phone)) - 1]
            self.classes[phone] = [number for state in hmm for number in (state.forward_class, state.self_loop_class)]
            self.returns[phone] = any([target == 0 for state in hmm[1:] for target, _ in state.transitions])
        for row, start in zip(transitions.tuples.astype(np.int32), transitions.first_ids.tolist()):
            self.first_ids[row.tobytes()] = start

    cdef int32_t pdf(self, const int32_t* window, int32_t pdf_class) noexcept:
        cdef int32_t at = 0, value
        while at >= 0:
            value = pdf_class if self.keys[at] < 0 else window[self.keys[at]]
            at = self.outcomes[at, min(max(value, 0), self.outcomes.shape[1] - 1)]
        return -2 - at

    cdef int add_hmm(self, Builder built, const int32_t* window, int32_t source, int32_t target, int32_t word,
                     float cost) except -1:
        cdef int32_t phone = window[self.centre], size = self.classes[phone].size() // 2, state, label, owner
        cdef int32_t row[4]
        cdef vector[int32_t] nodes = vector[int32_t](1, source)
        if self.returns[phone]:
            nodes[0] = built.new_state()
            built.arc(source, nodes[0], 0, word, cost)
            word, cost = 0, 0
        for state in range(1, size):
            nodes.push_back(built.new_state())
        nodes.push_back(target)
        for state in range(size):
            row[0], row[1] = phone, state
            row[2] = self.pdf(window, self.classes[phone][2 * state])
            row[3] = row[2]
            if self.classes[phone][2 * state + 1] != self.classes[phone][2 * state]:
                row[3] = self.pdf(window, self.classes[phone][2 * state + 1])
            if not self.first_ids.count(string(<char*>row, 16)):
                raise InputError(f"the tree and the model disagree about phone {phone}. Give the tree of this model.")
            label = self.first_ids[string(<char*>row, 16)]
            owner = self.table[label, TRANSITION_STATE]
            while label < self.table.shape[0] and self.table[label, TRANSITION_STATE] == owner:
                if self.table[label, NEXT_STATE] != state:
                    built.arc(nodes[state], nodes[self.table[label, NEXT_STATE]], label, word, cost)
                label += 1
            word, cost = 0, 0
        return 0

    def expand(self, phones, int32_t first_marker):
        # A state is named by the state of `phones`, and the last phones read. A phone's HMM comes
        # once its right context has been read, or the end has been reached.
        cdef const int32_t[:, ::1] arcs = phones.arcs
        cdef const int64_t[::1] first = phones.first
        cdef const float[::1] finals = phones.finals
        cdef Builder built = Builder()
        cdef int32_t here[MAX_WIDTH + 1]
        cdef int32_t name[MAX_WIDTH + 1]
        cdef int32_t source, state, label, word, target, index, markers = self.table.shape[0]
        cdef int64_t arc, end
        cdef float cost
        cdef bint pending
        cdef size_t at = 0
        for index in range(self.width):
            name[index] = 0 if index else phones.start
        built.state(name, self.width)
        while at < built.named.size():
            source, state, pending = built.named[at], built.named[at + 1], False
            for index in range(1, self.width):
                here[index - 1] = built.named[at + 1 + index]
                pending |= index > self.centre and here[index - 1] != 0
            at += 1 + self.width
            cost = 0 if state == FLUSHING else finals[state]
            if not pending:
                built.finals[source] = cost
            arc = end = 0
            if state != FLUSHING:
                arc, end = first[state], first[state + 1]
            # One step before the state's own arcs reads the end of the sentence.
            arc -= pending and cost < INFINITY
            while arc < end:
                if state == FLUSHING or arc < first[state]:
                    name[0], label, word = FLUSHING, 0, 0
                else:
                    name[0], label, word = arcs[arc, TARGET], arcs[arc, INPUT], arcs[arc, OUTPUT]
                    cost = (<const float*>&arcs[arc, COST])[0]
                arc += 1
                if name[0] != FLUSHING and (label == 0 or label >= first_marker):
                    for index in range(1, self.width):
                        name[index] = here[index - 1]
                    built.arc(source, built.state(name, self.width), markers + label if label else 0, word, cost)
                    continue
                if label and (<size_t>label >= self.classes.size() or self.classes[label].empty()):
                    raise InputError(f"the model has no phone {label}. Use the lang folder that it was trained with.")
                here[self.width - 1] = label
                for index in range(1, self.width):
                    name[index] = here[index]
                target = built.state(name, self.width)
                if here[self.centre]:
                    self.add_hmm(built, here, source, target, word, cost)
                else:
                    built.arc(source, target, markers, word, cost)
        return built.finish()
