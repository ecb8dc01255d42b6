"""A vote on each word, as in ROVER (Fiscus, 1997)."""

from collections.abc import Sequence

_SUBSTITUTION, _GAP = 4, 3
"""NIST's costs."""
Slot = list[str | None]
"""Each system's word at one place, or None."""


def vote_words(sentences: Sequence[Sequence[str]], weights: Sequence[float]) -> list[str]:
    """Among equal votes, the earliest system's choice wins."""
    chosen = []
    for slot in align_all(sentences):
        votes = dict.fromkeys(slot, 0.0)
        for word, weight in zip(slot, weights, strict=True):
            votes[word] += weight
        chosen.append(max(votes, key=votes.__getitem__))
    return [word for word in chosen if word is not None]


def align_all(sentences: Sequence[Sequence[str]]) -> list[Slot]:
    slots: list[Slot] = []
    for count, words in enumerate(sentences):
        slots = _merge(slots, words, count)
    return slots


def _merge(slots: list[Slot], words: Sequence[str], count: int) -> list[Slot]:
    # A cell holds the least cost, and the step in slots and words that reached it.
    table = [[(_GAP * at, 0, 1) for at in range(len(words) + 1)]]
    for slot in slots:
        skip, above = 0 if None in slot else _GAP, table[-1]
        row = [(above[0][0] + skip, 1, 0)]
        for at, word in enumerate(words):
            match = above[at][0] + (0 if word in slot else _GAP if None in slot else _SUBSTITUTION)
            steps = (match, 1, 1), (above[at + 1][0] + skip, 1, 0), (row[at][0] + _GAP, 0, 1)
            row.append(min(steps, key=lambda step: step[0]))
        table.append(row)
    merged, place, at = list[Slot](), len(slots), len(words)
    while place or at:
        _, in_slots, in_words = table[place][at]
        place, at = place - in_slots, at - in_words
        merged.append([*(slots[place] if in_slots else [None] * count), words[at] if in_words else None])
    return merged[::-1]
