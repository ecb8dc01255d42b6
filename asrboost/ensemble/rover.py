"""A vote on each word, as in ROVER (Fiscus, 1997)."""

from collections.abc import Sequence

# NIST's costs.
_SUBSTITUTION = 4
_GAP = 3
Slot = list[str | None]
"""Each system's word at one place, or None."""


def vote_words(sentences: Sequence[Sequence[str]], weights: Sequence[float]) -> list[str]:
    """Return the words that win a weighted vote at each place. Among equal votes, the earliest system wins."""
    chosen = []
    for slot in align_all(sentences):
        votes = dict.fromkeys(slot, 0.0)
        for word, weight in zip(slot, weights, strict=True):
            votes[word] += weight
        chosen.append(max(votes, key=votes.__getitem__))
    return [word for word in chosen if word is not None]


def align_all(sentences: Sequence[Sequence[str]]) -> list[Slot]:
    """Align each sentence in turn to those before it, and return the slots of the word network."""
    slots: list[Slot] = []
    for count, words in enumerate(sentences):
        slots = _merge(slots, words, count)
    return slots


def _merge(slots: list[Slot], words: Sequence[str], systems: int) -> list[Slot]:
    """Add one sentence to the slots of ``systems`` earlier ones, by the cheapest alignment."""
    table = _alignment_table(slots, words)
    merged: list[Slot] = []
    slot_index = len(slots)
    word_index = len(words)
    while slot_index or word_index:
        _, slot_step, word_step = table[slot_index][word_index]
        slot_index -= slot_step
        word_index -= word_step
        earlier: Slot = slots[slot_index] if slot_step else [None] * systems
        word = words[word_index] if word_step else None
        merged.append([*earlier, word])
    return merged[::-1]


def _alignment_table(slots: list[Slot], words: Sequence[str]) -> list[list[tuple[int, int, int]]]:
    """A cell holds the least cost, and the steps in slots and in words that reached it."""
    table = [[(_GAP * index, 0, 1) for index in range(len(words) + 1)]]
    for slot in slots:
        skip_cost = 0 if None in slot else _GAP
        mismatch_cost = _GAP if None in slot else _SUBSTITUTION
        above = table[-1]
        row = [(above[0][0] + skip_cost, 1, 0)]
        for index, word in enumerate(words):
            word_cost = 0 if word in slot else mismatch_cost
            match = (above[index][0] + word_cost, 1, 1)
            deletion = (above[index + 1][0] + skip_cost, 1, 0)
            insertion = (row[index][0] + _GAP, 0, 1)
            row.append(min(match, deletion, insertion, key=lambda cell: cell[0]))
        table.append(row)
    return table
