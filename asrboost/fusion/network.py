"""Merge a list's hypotheses into one network, in which the best parts of different sentences can meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Indel, Levenshtein

from asrboost.base.arrays import Array, Bools, Ints, offsets_of

Tokens = tuple[str, ...]
_GAP_COST = 0.75
"""The cost of a token that stands opposite none. Two tokens cost from 0.5 to 1, by how unlike their letters are."""
_MAX_CELLS = 400
"""A longer run of differences is aligned without regard to its letters."""


@dataclass(frozen=True)
class Network:
    """A row of slots, each with the candidates that the hypotheses have there.

    One hypothesis is the backbone. Slot 2i + 1 is its token i, and the even slots are the gaps around those. A
    candidate is one token or none, and in a gap it may be several. Each slot's first candidate is the backbone's.
    """

    candidates: list[Tokens]
    offsets: Ints
    """Slot s has ``candidates[offsets[s]:offsets[s + 1]]``."""
    paths: Ints
    """(hypotheses, slots): the candidate that each hypothesis has in each slot."""

    @staticmethod
    def of(sentences: Sequence[Tokens], backbone: Tokens) -> "Network":
        slots: list[dict[Tokens, int]] = [{tokens: 0} for tokens in _in_slots(backbone, backbone)]
        places = []
        for sentence in sentences:
            pairs = zip(slots, _in_slots(sentence, backbone), strict=True)
            places.append([slot.setdefault(tokens, len(slot)) for slot, tokens in pairs])
        offsets = offsets_of(list(map(len, slots)))
        return Network([tokens for slot in slots for tokens in slot], offsets, np.array(places) + offsets[:-1])

    @property
    def slot_of(self) -> Ints:
        """Each candidate's slot."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def sentence(self, chosen: Ints) -> list[str]:
        """Return the tokens of one candidate from each slot."""
        return [token for index in chosen.tolist() for token in self.candidates[index]]


def right_candidates(candidates: Sequence[Tokens], offsets: Ints, reference: Sequence[str]) -> Bools:
    """Mark the candidates that lie on a path with the fewest errors, and do better there than a wrong token would."""
    wanted = np.array(reference, object)
    slots = [candidates[start:end] for start, end in pairwise(offsets.tolist())]
    before = _distances(slots, wanted)
    after = _distances([[tokens[::-1] for tokens in slot] for slot in slots[::-1]], wanted[::-1])
    is_right = []
    for slot, ahead, behind in zip(slots, before, after[-2::-1], strict=False):
        *errors, if_wrong = ((_extend(ahead, tokens, wanted) + behind[::-1]).min() for tokens in (*slot, ("",)))
        is_right += [count == before[-1][-1] and count < if_wrong for count in errors]
    return np.array(is_right, bool)


def _distances(slots: Sequence[Sequence[Tokens]], reference: Array) -> list[Ints]:
    """Return for each number of slots the least edit distance from those to each beginning of the reference."""
    rows: list[Ints] = [np.arange(len(reference) + 1)]
    for slot in slots:
        rows.append(np.min([_extend(rows[-1], tokens, reference) for tokens in slot], axis=0))
    return rows


def _extend(distances: Ints, tokens: Tokens, reference: Array) -> Ints:
    places = np.arange(len(distances))
    for token in tokens:
        reached = distances + 1
        reached[1:] = np.minimum(reached[1:], distances[:-1] + (reference != token))
        distances = np.minimum.accumulate(reached - places) + places
    return distances


def _in_slots(sentence: Tokens, backbone: Tokens) -> list[Tokens]:
    """Return what a sentence has in each slot."""
    slots: list[Tokens] = [()] * (2 * len(backbone) + 1)
    start = own_start = 0
    for block in Levenshtein.editops(backbone, sentence).as_matching_blocks():
        between = _align(sentence[own_start : block.b], backbone[start : block.a])
        slots[2 * start : 2 * block.a + 1] = between
        start = block.a + block.size
        own_start = block.b + block.size
        slots[2 * block.a + 1 : 2 * start : 2] = [(token,) for token in backbone[block.a : start]]
    return slots


@lru_cache(4096)
def _align(tokens: Tokens, backbone: Tokens) -> tuple[Tokens, ...]:
    """Deal some tokens out over the slots of a stretch of the backbone, each opposite the one that is most like it."""
    slots: list[Tokens] = [()] * (2 * len(backbone) + 1)
    if len(tokens) * len(backbone) > _MAX_CELLS:
        slots[1 : 2 * len(tokens) : 2] = [(token,) for token in tokens[: len(backbone)]]
        slots[-1] = tokens[len(backbone) :]
        return tuple(slots)
    # For each count of the backbone's tokens and of these: the least cost, and the slot of each token so far.
    best: dict[tuple[int, int], tuple[float, tuple[int, ...]]] = {(0, 0): (0.0, ())}
    for done in range(len(backbone) + 1):
        for used in range(not done, len(tokens) + 1):
            ways = []
            if done:
                cost, places = best[done - 1, used]
                ways.append((cost + _GAP_COST, places))
            if used:
                cost, places = best[done, used - 1]
                ways.append((cost + _GAP_COST, (*places, 2 * done)))
            if done and used:
                cost, places = best[done - 1, used - 1]
                unlikeness = Indel.normalized_distance(backbone[done - 1], tokens[used - 1])
                ways.append((cost + (1 + unlikeness) / 2, (*places, 2 * done - 1)))
            best[done, used] = min(ways)
    for token, place in zip(tokens, best[len(backbone), len(tokens)][1], strict=True):
        slots[place] += (token,)
    return tuple(slots)
