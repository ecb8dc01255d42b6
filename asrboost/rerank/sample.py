"""N-best lists as the learners see them: each hypothesis less the best of its list, x(i, j) − x(i, R)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.fusion.mwer import FlatLists
from asrboost.fusion.scored_lists import ScoredList
from asrboost.rerank.ngrams import NgramCounter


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
        if not self.lists.columns.shape[1]:
            return self.ngrams
        return hstack([csr_array(self.lists.columns), self.ngrams], "csr", np.float32)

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


def training_sample(lists: Iterable[ScoredList], counter: NgramCounter, min_lists: int) -> tuple[Sample, Ints]:
    """Keep the features that occur in ``min_lists`` lists or more, and that tell some hypotheses apart.

    Their columns in the ``counter`` are returned too.
    """
    sample = _build(lists, counter)
    is_telling = np.zeros(sample.ngrams.shape[1], bool)
    is_telling[sample.ngrams.indices] = True
    kept = np.flatnonzero((counter.lists_with() >= min_lists) & is_telling)
    return Sample(sample.lists, sample.ngrams[:, kept]), kept


def held_out_sample(lists: Iterable[ScoredList], counter: NgramCounter, kept: Ints) -> Sample:
    """Return the sample of lists that were not trained on, with the features that ``training_sample`` kept."""
    sample = _build(lists, counter)
    return Sample(sample.lists, sample.ngrams[:, kept])


def _build(lists: Iterable[ScoredList], counter: NgramCounter) -> Sample:
    errors = []
    bases = []
    columns = []
    for item in lists:
        best = int(item.errors.argmin())
        counter.add_list(item.nbest.sentences, best)
        errors.append(item.errors)
        bases.append(item.base - item.base[best])
        if item.scores:
            scores = np.hstack(list(item.scores.values()))
            columns.append(scores - scores[best])
    sizes = np.array([len(row) for row in errors])
    table = np.vstack(columns) if columns else np.zeros((sizes.sum(), 0))
    return Sample(
        FlatLists(sizes, np.concatenate(errors, dtype=float), np.concatenate(bases), table), counter.take_rows()
    )
