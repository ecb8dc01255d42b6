"""Split the lines of an N-best folder's files, where they have the plain form that this toolkit writes."""

from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint32_t
from libc.string cimport memcmp, memset

ctypedef const unsigned char* Text

cdef enum:
    SLOTS = 1024

cdef struct Word:
    Text start
    Py_ssize_t size
    PyObject* text


cdef inline Text word_end(Text at) noexcept:
    while at[0] > 32:
        at += 1
    return at


cdef inline Text after_digits(Text at, int most) noexcept:
    """Return NULL unless there are from one to ``most`` digits."""
    cdef Text start = at
    while c"0" <= at[0] <= c"9":
        at += 1
    return at if 0 < at - start <= most else NULL


cdef Text after_number(Text at) noexcept:
    """Return NULL unless a decimal number stands here, and is surely finite."""
    at = after_digits(at + (at[0] == c"-"), 99)
    if at and at[0] == c".":
        at = after_digits(at + 1, 99)
    if at and at[0] == c"e":
        at = after_digits(at + 1 + (at[1] == c"-" or at[1] == c"+"), 2)
    return at


def ranked_runs(bytes block, bint has_numbers):
    cdef Text at = block, end = at + len(block), line, dash, stem = NULL
    cdef Py_ssize_t stem_size = 0
    cdef long rank, first = 0, last = 0
    runs = []
    while at < end:
        line = at
        dash = at = word_end(at)
        while dash > line and dash[0] != c"-":
            dash -= 1
        if dash == line or line[0] == c"[" or dash[1] == c"0" or after_digits(dash + 1, 9) != at:
            return None
        rank = 0
        for digit in dash[1 : at - dash]:
            rank = 10 * rank + digit - 48
        if rank != last + 1 or dash - line != stem_size or memcmp(line, stem, stem_size):
            if stem:
                runs.append((stem[:stem_size].decode(), first, last))
            stem, stem_size, first = line, dash - line, rank
        last = rank
        if has_numbers:
            at = after_number(at + 1) if at[0] == 32 else NULL
            if not at:
                return None
        while at[0] == 32 or (at[0] > 32 and not has_numbers):
            at += 1
        if at[0] != 10:
            return None
        at += 1
    if stem:
        runs.append((stem[:stem_size].decode(), first, last))
    return runs


def sentences(bytes block):
    cdef Text at = block, end = at + len(block), start
    cdef uint32_t code
    cdef Word recent[SLOTS]  # A list repeats its words, and those then share one string.
    cdef Word* word
    memset(recent, 0, sizeof(recent))
    found = []
    while at < end:
        at = word_end(at)
        words = []
        while at[0] == 32:
            start = at = at + 1
            code = 0
            while at[0] > 32:
                code = 31 * code + at[0]
                at += 1
            if at == start:
                continue
            word = &recent[code % SLOTS]
            if word.size != at - start or memcmp(word.start, start, word.size):
                text = PyUnicode_DecodeUTF8(<const char*>start, at - start, NULL)
                word[0] = Word(start, at - start, <PyObject*>text)
            words.append(<object>word.text)
        found.append(words)
        at += 1
    return found
