"""N-best lists as the learners see them: each hypothesis less the best of its list, x(i, j) − x(i, R)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.batches import batches
from asrboost.fusion.mwer import FlatLists
from asrboost.fusion.scored_lists import ScoredList
from asrboost.rerank.ngrams import Feature, Ngrams

_BATCH = 50_000


@dataclass(frozen=True)
class Sample:
    """The best hypothesis of a list is the first with the fewest errors. Its base, columns and row are all 0."""

    lists: FlatLists
    """``base`` is the recogniser's score f₀, and ``columns`` are the other scorers'."""
    ngrams: csr_array
    """float32, (hypotheses, features)."""

    @cached_property
    def rows(self) -> csr_array:
        """All that has a weight besides f₀: the other scorers' columns, and then the n-grams."""
        rows = hstack([csr_array(self.lists.columns), self.ngrams], "csr", np.float32)
        return csr_array((rows.data, rows.indices.astype(np.int32), rows.indptr.astype(np.int64)), rows.shape)

    @cached_property
    def excess(self) -> Floats:
        """Each hypothesis's errors beyond those of the best."""
        fewest = np.minimum.reduceat(self.lists.errors, offsets_of(self.lists.sizes)[:-1])
        return self.lists.errors - np.repeat(fewest, self.lists.sizes)

    def scaled(self, base: float, columns: Floats) -> "Sample":
        """Return the sample with the recogniser's score and each column multiplied by its factor."""
        return Sample(
            replace(self.lists, base=self.lists.base * base, columns=self.lists.columns * columns), self.ngrams
        )

    def errors(self, step: "Step") -> int:
        """Count the errors of the hypotheses that win under a step's weights."""
        scores = step.base * self.lists.base + step.shrinkage * (self.rows @ step.weights)
        return int(self.lists.winners_errors(scores).sum())


@dataclass(frozen=True)
class Step:
    """A learner's weights after some iterations."""

    setting: float
    """The value, in this run, of the option that is chosen on dev."""
    iteration: int
    base: float
    weights: Floats
    shrinkage: float = 1.0
    """A factor on ``weights``."""


def is_checkpoint(iteration: int, last: int) -> bool:
    """Choose the iterations of a long run to try on dev: 1, 2, 3, 4, 5, 10, 15 … 50, 100, 150 …, and the last."""
    if iteration == last or iteration <= 5:
        return True
    interval = 5 if iteration <= 50 else 50
    return iteration % interval == 0


def training_sample(lists: Iterable[ScoredList], ngrams: Ngrams, min_lists: int) -> tuple[Sample, list[Feature]]:
    """Keep the features that occur in ``min_lists`` lists or more, and that tell some hypotheses apart."""
    numbers: dict[Feature, int] = {}
    sample, seen = _build(lists, ngrams, lambda feature: numbers.setdefault(feature, len(numbers)), numbers)
    kept = np.flatnonzero((seen >= min_lists) & (np.bincount(sample.ngrams.indices, minlength=len(seen)) > 0))
    features = list(numbers)
    return Sample(sample.lists, sample.ngrams[:, kept]), [features[index] for index in kept]


def held_out_sample(lists: Iterable[ScoredList], ngrams: Ngrams, features: list[Feature]) -> Sample:
    """Return the sample of lists that were not trained on, with the training set's ``features``."""
    numbers = {feature: index for index, feature in enumerate(features)}
    return _build(lists, ngrams, lambda feature: numbers.get(feature, -1), numbers)[0]


def _build(
    lists: Iterable[ScoredList], ngrams: Ngrams, number: Callable[[Feature], int], numbers: dict[Feature, int]
) -> tuple[Sample, Ints]:
    """Also count the lists that have each feature. ``number`` may add to ``numbers``, or drop a feature by -1."""
    sizes = []
    dense = []
    blocks = []
    occurrences = []
    for batch in batches(lists, lambda item: len(item.errors), _BATCH):
        sizes.append(np.array([len(item.errors) for item in batch]))
        offsets = offsets_of(sizes[-1])
        best = np.repeat(offsets[:-1] + np.array([item.errors.argmin() for item in batch]), sizes[-1])
        table = np.vstack([np.column_stack([item.errors, item.base, *item.scores.values()]) for item in batch])
        table[:, 1:] -= table[best, 1:]
        dense.append(table)
        features, counts = ngrams.count([words for item in batch for words in item.nbest.sentences])
        columns = np.array([number(feature) for feature in features], np.int32)
        known = np.flatnonzero(columns >= 0)
        counts = counts[:, known]
        columns = columns[known]
        members = csr_array((np.ones(len(best), np.float32), np.arange(len(best)), offsets))
        occurrences.append(columns[(members @ counts).indices])
        counts = counts - counts[best]
        blocks.append((counts.data.copy(), columns[counts.indices], counts.indptr))  # The copy drops spare room.
    table = np.vstack(dense)
    rows = vstack([csr_array(block, (len(block[2]) - 1, len(numbers))) for block in blocks], "csr")
    joined = FlatLists(np.concatenate(sizes), table[:, 0].copy(), table[:, 1].copy(), table[:, 2:].copy())
    return Sample(joined, rows), np.bincount(np.concatenate(occurrences), minlength=len(numbers))
