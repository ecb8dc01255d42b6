"""Train a language model by stochastic gradient boosting, with stumps that split the vocabulary in two."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy.sparse import coo_matrix

from asrboost.base.arrays import Array, Bools, Floats, Ints
from asrboost.lm._expectation import expect
from asrboost.lm.boosted import BoostedLm, Units

_SAMPLE_CELLS = 30_000_000
"""The most pairs of a word of the text and a unit that are held. A larger text is sampled anew from time to time."""
_CYCLES_PER_SAMPLE = 4
_PRIOR_COUNT = 4.0
"""It is added to a unit's observed and expected counts, which keeps the votes for rare units small."""
_SPLIT_STEPS = 3
_FAR_RATE = 0.6
"""The learning rate beyond the last word, as a fraction of the last word's."""
_HELD_OUT_PARTS = 10
_MAX_HELD_OUT_SENTENCES = 1000
_PATIENCE = 3


@dataclass(frozen=True)
class BoostingOptions:
    history: int
    max_cycles: int
    """A cycle is one round for each distance."""
    learning_rate: float
    max_units: int
    seed: int


def train_boosted_lm(
    sentences: Sequence[Sequence[str]], options: BoostingOptions
) -> tuple[BoostedLm, list[tuple[float, float]]]:
    """Return the model, and the perplexity of held-out sentences by round.

    Those sentences decide the number of rounds. The model is then trained again, on all the text.
    """
    units = Units.of_text(sentences, options.max_units)
    step = max(_HELD_OUT_PARTS, len(sentences) // _MAX_HELD_OUT_SENTENCES)
    held_out = units.events(sentences[step - 1 :: step], options.history)
    rest = [sentence for index, sentence in enumerate(sentences, 1) if index % step]
    curve: list[tuple[float, float]] = []
    best = 0
    for model in _boost(units, rest, options) if len(held_out) else ():
        curve.append((len(model.distances), float(np.exp(-model.score_events(held_out)[:, 0].mean()))))
        best = int(np.argmin([perplexity for _, perplexity in curve]))
        if len(curve) > best + _PATIENCE:
            break
    return next(islice(_boost(units, sentences, options), best, None)), curve


def _boost(units: Units, sentences: Sequence[Sequence[str]], options: BoostingOptions) -> Iterator[BoostedLm]:
    """Yield the unigram model, and then the model after every few cycles."""
    events = units.events(sentences, options.history)
    counts = np.bincount(events[:, 0], minlength=len(units)) + 0.5
    unigram = np.log(counts / counts.sum()).astype(np.float32)
    no_sets = np.zeros((0, len(units)), bool)
    no_votes = np.zeros((0, 2, len(units)), np.float32)
    model = BoostedLm(units, options.history, unigram, np.zeros(0, np.int32), no_sets, no_votes)
    yield model

    generator = np.random.default_rng(options.seed)
    sample_size = _SAMPLE_CELLS // len(units)
    sample = None
    for cycle in range(0, options.max_cycles, _CYCLES_PER_SAMPLE):
        if len(events) > sample_size:
            sample = _Sample(model, events[generator.choice(len(events), sample_size, replace=False)])
        sample = sample or _Sample(model, events)
        cycles = min(_CYCLES_PER_SAMPLE, options.max_cycles - cycle)
        distances = np.tile(np.arange(1, options.history + 1, dtype=np.int32), cycles)
        rates = options.learning_rate * np.where(distances == 1, 1, _FAR_RATE)
        stumps = [sample.add_stump(distance, rate, generator) for distance, rate in zip(distances, rates, strict=True)]
        sets, votes = zip(*stumps, strict=True)
        model = replace(
            model,
            distances=np.append(model.distances, distances),
            sets=np.vstack([model.sets, sets]),
            votes=np.vstack([model.votes, votes]),
        )
        yield model


class _Sample:
    """Words of the text with their histories, and what the model so far expects after each history."""

    def __init__(self, model: BoostedLm, events: Ints) -> None:
        self._events = events
        self._size = len(model.units)
        self._histories, counts = np.unique(events[:, 1:], axis=0, return_counts=True)
        self._counts = counts.astype(np.float32)
        self._odds = model.odds(self._histories)
        # The last stump's factors, and each history's answer. The next pass over the odds applies them.
        self._factors = np.ones((2, self._size), np.float32)
        self._sides = np.zeros(len(counts), np.uint8)

    def add_stump(self, distance: int, rate: float, generator: np.random.Generator) -> tuple[Bools, Floats]:
        """Fit a stump on the word at a distance, and add its votes. Return its set and its votes."""
        asked = self._histories[:, distance - 1]
        expected = np.full((self._size, self._size), 1e-12, np.float32)
        expect(self._odds, self._factors, self._sides, self._counts, asked, expected)

        # The set is sought on a random half of the text, from a random start, so that no two rounds find the same.
        half = self._observed(distance, 2 * generator.integers(2, size=len(self._events)))
        members = generator.random(self._size) < 0.3
        for _ in range(_SPLIT_STEPS):
            members = choose_sides(half, expected, votes_for(half, expected, members))
        observed = self._observed(distance, np.ones(len(self._events)))
        votes = np.float32(rate) * votes_for(observed, expected, members)

        self._factors = np.ascontiguousarray(np.exp(votes), np.float32)
        self._sides = members[asked].view(np.uint8)
        return members, votes

    def _observed(self, distance: int, weights: Array) -> coo_matrix:
        """Return (units, units): the counts by the word at a distance and the next word."""
        pairs = (self._events[:, distance], self._events[:, 0])
        return coo_matrix((weights.astype(np.float32), pairs), (self._size, self._size))


def votes_for(observed: coo_matrix, expected: Floats, members: Bools) -> Floats:
    """Return (2, units): on each side of a set, the log ratio of each next unit's observed and expected counts."""
    sides = np.array([~members, members], np.float32)
    expected_by_side = np.array([side @ expected for side in sides])  # A product of matrices would first copy them.
    return np.log((sides @ observed + _PRIOR_COUNT) / (expected_by_side + _PRIOR_COUNT))


def choose_sides(observed: coo_matrix, expected: Floats, votes: Floats) -> Bools:
    """Tell for each unit whether the votes after yes make the words that follow it likelier than those after no."""
    totals, after_no, after_yes = (expected @ row for row in (np.ones_like(votes[0]), *np.exp(votes)))
    gains = observed @ votes.T - totals[:, None] * np.log(np.column_stack([after_no, after_yes]))
    return gains[:, 1] > gains[:, 0]
