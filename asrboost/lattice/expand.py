"""Expand a lattice until each arc has one context: its neighbouring phones, and a history of the language model."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of, ragged_range
from asrboost.kaldi.lattice import FINAL, Lattice
from asrboost.lattice import _core
from asrboost.lattice.search import best_arcs, best_paths, first_pass_costs, take_arcs
from asrboost.lattice.words import Alignments, WordAligner, WordLattice
from asrboost.nbest.scales import Scales
from asrboost.nbest.segments import END, FRAMES, LEFT, PHONE, RIGHT, START, Segmentation

_STATES = 3
_STEPS_PER_ARC = 20
"""The steps of word alignment that each arc of the limit pays for."""
_FIRST_ARCS = 5000
"""The limit on arcs is never lower, however short the utterance."""


@dataclass(frozen=True)
class ExpandedLattice:
    """A word lattice whose arcs can be scored one by one.

    A token is a word or pause with its times and its neighbouring phones. Arcs that differ only in their histories
    share one, and tokens share their segments.
    """

    lattice: Lattice
    """It is sorted. Each arc has one label in place of its transition-ids: its token's number, plus 1."""
    alignments: Alignments
    """Each token's transition-ids."""
    segmentation: Segmentation
    """Each token's phone segments."""

    @property
    def tokens(self) -> Ints:
        """Each arc's token. They are numbered as they first appear."""
        return self.lattice.transition_ids - 1

    def with_alignments(self, lattice: Lattice) -> Lattice:
        """Give back their transition-ids to the arcs of a lattice that is labelled with these tokens."""
        tokens = lattice.transition_ids - 1
        lengths = np.diff(self.alignments.offsets)[tokens]
        ids = self.alignments.ids[ragged_range(self.alignments.offsets[tokens], lengths)]
        return replace(lattice, offsets=offsets_of(lengths), transition_ids=ids)

    def segments_of(self, paths: list[Ints]) -> Segmentation:
        """Return the phone segments of some paths of arcs."""
        tokens = self.segmentation
        chosen = self.tokens[np.concatenate(paths)]
        counts = np.diff(tokens.offsets)[chosen]
        used, indices = np.unique(tokens.indices[ragged_range(tokens.offsets[chosen], counts)], return_inverse=True)
        offsets = offsets_of(counts)[offsets_of([len(path) for path in paths])]
        return Segmentation(tokens.segments[used], indices.astype(np.int32), offsets)


@dataclass(frozen=True)
class Realignment:
    """Another model's view of the speech, by which the phones get new times."""

    scores: Floats
    """float32 (frames, 3 × classes): the scaled log-likelihood of each state of each class of phones."""
    class_of: Ints
    """Each phone's class."""
    slack: int
    """The frames by which the boundary between two words may move."""


@dataclass(frozen=True)
class Expander:
    aligner: WordAligner
    first_pass: Scales
    next_history: Callable[[int, int], int]
    """From the number of a history, which is 0 at the start, and a word, to the number of the next history."""
    phone_context: bool
    arcs_per_frame: float

    def expand(self, lattice: Lattice, realignment: Realignment | None) -> tuple[ExpandedLattice, bool]:
        """Expand a lattice that has a path. Also tell whether its worst paths had to go, to keep to the limit."""
        costs = first_pass_costs(lattice, self.first_pass)
        best = best_paths(lattice, costs, 1)[0]
        frames = np.diff(lattice.offsets)[best].sum()
        max_arcs = max(int(self.arcs_per_frame * frames), _FIRST_ARCS)
        count = min(len(costs), max_arcs)
        while True:
            pruned = take_arcs(lattice, best_arcs(lattice, costs, count))[0]
            limit = max_arcs if count > len(best) else np.iinfo(np.int32).max  # The best path alone always fits.
            words = self.aligner.align(pruned, self.first_pass, _STEPS_PER_ARC * limit)
            expanded = words and self._expand_words(words, realignment, limit)
            if expanded:
                return expanded, count < len(costs)
            count = 2 * count // 3

    def _expand_words(self, words: WordLattice, realignment: Realignment | None, limit: int) -> ExpandedLattice | None:
        lattice = words.lattice
        alignments = lattice.transition_ids
        counts = np.diff(words.phones.offsets)[alignments]
        last_phones = np.full(len(counts), -1, np.int32)
        if self.phone_context:
            last_rows = words.phones.indices[words.phones.offsets[alignments[counts > 0] + 1] - 1]
            last_phones[counts > 0] = words.phones.segments[last_rows, PHONE]
        split = _core.split_states(lattice, last_phones, self.next_history, limit)
        if split is None:
            return None
        sources, arcs, copies, left_phones = split[0].T
        times = words.times if realignment is None else self._retime(words, realignment)

        # A span is an alignment between two times. A final weight has an empty one.
        old_sources = lattice.sources
        old_targets = np.where(lattice.targets == FINAL, old_sources, lattice.targets)
        span_keys = np.column_stack([alignments, times[old_sources], times[old_targets]])
        spans, first_arcs = _core.number_rows(span_keys)
        span_rows, span_offsets = _segment_spans(words, span_keys[first_arcs], realignment)

        right_phones = words.next_phones[old_targets[arcs]]
        token_keys = np.column_stack([spans[arcs], left_phones, right_phones])
        tokens, firsts = _core.number_rows(token_keys)
        segmentation = _segment_tokens(span_rows, span_offsets, token_keys[firsts], int(words.times.max()))
        is_final = lattice.targets[arcs] == FINAL
        expanded = Lattice(
            0,
            int(sources[-1]) + 1,
            np.ascontiguousarray(sources),
            np.where(is_final, FINAL, split[1][old_targets[arcs]] + copies).astype(np.int32),
            lattice.words[arcs],
            lattice.costs[arcs],
            np.arange(len(arcs) + 1),
            tokens + 1,
        )
        chosen = alignments[arcs[firsts]]
        lengths = np.diff(words.alignments.offsets)[chosen]
        ids = words.alignments.ids[ragged_range(words.alignments.offsets[chosen], lengths)]
        return ExpandedLattice(expanded, Alignments(ids, offsets_of(lengths)), segmentation)

    def _retime(self, words: WordLattice, realignment: Realignment) -> Ints:
        rows, offsets = _phone_rows(words, words.lattice.transition_ids)
        costs = first_pass_costs(words.lattice, self.first_pass)
        chains = _state_chains(rows, realignment.class_of)
        return _core.retime_states(
            words.lattice, costs, words.times, _STATES * offsets, chains, realignment.scores, realignment.slack
        )


def _phone_rows(words: WordLattice, alignments: Ints) -> tuple[Ints, Ints]:
    """Return the segments of some alignments end to end, and their offsets."""
    phones = words.phones
    counts = np.diff(phones.offsets)[alignments]
    return phones.segments[phones.indices[ragged_range(phones.offsets[alignments], counts)]], offsets_of(counts)


def _state_chains(rows: Ints, class_of: Ints) -> Ints:
    """Return the columns of the frame scores that the segments pass through, end to end."""
    return (_STATES * class_of[rows[:, PHONE], None] + np.arange(_STATES)).astype(np.int32).ravel()


def _segment_spans(words: WordLattice, spans: Ints, realignment: Realignment | None) -> tuple[Ints, Ints]:
    """Return the segments of rows of an alignment, a start and an end, in the utterance's frames, and their offsets."""
    alignments, starts, ends = (np.ascontiguousarray(column) for column in spans.T)
    rows, offsets = _phone_rows(words, alignments)
    counts = np.diff(offsets)
    if realignment is None:
        rows[:, START : END + 1] += np.repeat(starts, counts)[:, None]
        return rows, offsets
    chains = _state_chains(rows, realignment.class_of)
    rows[:, START:END] = _core.align_chains(_STATES * offsets, chains, starts, ends, realignment.scores).reshape(
        -1, _STATES
    )
    rows[:-1, END] = rows[1:, START]
    rows[offsets[1:][counts > 0] - 1, END] = ends[counts > 0]
    return rows, offsets


def _segment_tokens(span_rows: Ints, span_offsets: Ints, tokens: Ints, frames: int) -> Segmentation:
    """Return the segments of rows of a span, a left phone and a right phone."""
    spans, left_phones, right_phones = tokens.T
    counts = np.diff(span_offsets)[spans]
    rows = span_rows[ragged_range(span_offsets[spans], counts)]
    offsets = offsets_of(counts)
    has_phones = counts > 0
    rows[offsets[:-1][has_phones], LEFT] = left_phones[has_phones]
    rows[offsets[1:][has_phones] - 1, RIGHT] = right_phones[has_phones]
    rows[:, FRAMES] = frames
    indices, firsts = _core.number_rows(rows)
    return Segmentation(rows[firsts], indices, offsets)
