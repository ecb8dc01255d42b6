"""Discrete AdaBoost over decision stumps, plain or with subclasses (Fujimura et al., 2013, section 2)."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from asrboost.base.arrays import Array, Bools, Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.threads import Team
from asrboost.stumps.binning import MAX_BINS, bin_features
from asrboost.stumps.checks import as_features, as_values, check_count
from asrboost.stumps.model import BoostModel, Stumps
from asrboost.stumps.questions import QuestionSet, Value, useful_questions
from asrboost.stumps.search import MAX_LANES, TOTAL_WEIGHT, VECTOR, Panel, lay_out

MAX_SAMPLES = 1 << 26
"""Beyond this, a weight that is rounded to an integer would keep too few digits."""


def train_boost(
    features: ArrayLike,
    labels: ArrayLike,
    *,
    contexts: ArrayLike | None = None,
    questions: Iterable[tuple[int, Iterable[Value]]] | None = None,
    negatives: ArrayLike | None = None,
    rounds: int = 600,
    bins: int = 32,
    learning_rate: float = 1.0,
    num_threads: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> BoostModel:
    """Train one boosted classifier for each label, against all the others.

    Args:
        features: (samples, features), finite. They are compared as float32.
        labels: (samples,), numbers or strings.
        contexts: (samples,) or (samples, columns), numbers or strings. With them, each round splits
            the samples by the best question and fits a stump on each side: subclass AdaBoost.
        questions: pairs of a column and the values that answer yes. By default, each value alone.
        negatives: (samples,), true for a sample that is *not* what its label says. It is a negative
            for that label, and the other classifiers do not see it.
        rounds: weak classifiers for each label.
        bins: at most 256. A feature with no more values than this is searched exhaustively.
        learning_rate: scales each voting weight, from above 0 to 1.
        num_threads: by default, every CPU that the process may use. The model does not depend on it.
        progress: called after each round with the fraction of the work that is done.

    Raises:
        InputError: if an argument cannot be used.
    """
    matrix = as_features(features)
    count = len(matrix)
    check_count("the number of samples", count, 2, MAX_SAMPLES)
    check_count("rounds", rounds, 1, 1_000_000)
    check_count("bins", bins, 2, MAX_BINS)
    check_count("num_threads", 1 if num_threads is None else num_threads, 1, 1024)
    if not 0 < learning_rate <= 1:
        raise InputError(f"learning_rate is {learning_rate}. Give a number above 0, and at most 1.")
    names = as_values(labels, "labels", count, 1)
    false = np.zeros(count, bool) if negatives is None else as_values(negatives, "negatives", count, 1) != 0
    classes = np.unique(names[~false])
    if len(classes) < 2:
        raise InputError("the samples have fewer than two different labels. Give examples of each class.")
    values = np.zeros((count, 0)) if contexts is None else as_values(contexts, "contexts", count, 2)
    asked = _ask(values, questions)

    shape = (len(classes), rounds, 2)
    stumps = Stumps(np.zeros(shape[:2], np.int32), *(np.zeros(shape, kind) for kind in ("i4", "f4", "f4")))
    with Team(num_threads) as team:
        binned = bin_features(matrix, bins, team)
        columns = lay_out(binned, values, asked)
        for group in _group_classes(len(classes)):
            panel = Panel(columns, binned.thresholds.shape, _first_weights(names, false, classes[group]), team)
            for step in range(rounds):
                choice = panel.search()
                alphas, factors = _step_sizes(np.abs(choice.edges).sum(axis=1), panel.totals, count, learning_rate)
                panel.reweight(choice, factors)
                stumps.questions[group, step] = choice.questions
                stumps.features[group, step] = choice.features
                stumps.thresholds[group, step] = binned.thresholds[choice.features, choice.bins]
                stumps.votes[group, step] = np.where(choice.edges < 0, -1, 1) * alphas[:, None]
                if progress:
                    progress((group.start + (group.stop - group.start) * (step + 1) / rounds) / len(classes))
    return BoostModel(classes, matrix.shape[1], asked, stumps)


def _ask(contexts: Array, questions: Iterable[tuple[int, Iterable[Value]]] | None) -> QuestionSet:
    if questions is None:
        return useful_questions(contexts, None)
    offered = [(column, list(values)) for column, values in questions]
    for column, values in offered:
        if not contexts.shape[1]:
            raise InputError("questions ask about contexts. Pass contexts too.")
        check_count("a question's column", column, 0, contexts.shape[1] - 1)
        if any(isinstance(value, str) != (contexts.dtype.kind == "U") for value in values):
            raise InputError(f"the question about {values} mixes strings and numbers with the contexts. Use one kind.")
    return useful_questions(contexts, [(int(column), values) for column, values in offered])


def _group_classes(count: int) -> list[slice]:
    """Share the classes evenly, by whole vectors, among as few panels as hold them."""
    vectors = -(-count // VECTOR)
    panels = -(-count // MAX_LANES)
    ends = [min(VECTOR * (vectors * panel // panels), count) for panel in range(panels + 1)]
    return [slice(ends[panel], ends[panel + 1]) for panel in range(panels)]


def _first_weights(labels: Array, false: Bools, classes: Array) -> Floats:
    """Eq. (1): positives and negatives each get half of the weight. Negatives' weights are negative."""
    own = labels[:, None] == classes
    positive, negative = own & ~false[:, None], own == false[:, None]
    up, down = ((0.5 / mask.sum(axis=0)).astype(np.float32) for mask in (positive, negative))
    return positive * up - negative * down


def _step_sizes(edges: Ints, totals: Ints, count: int, rate: float) -> tuple[Floats, Floats]:
    """Return the voting weights, and the factors for the weights of right and of wrong samples."""
    # Rounding may hide half a unit of each sample's weight. Counting at least that much as error
    # keeps alpha finite for a class that one stump separates, and the next total inside an int32.
    errors = np.maximum(totals - edges, count) / (2 * totals)  # Eq. (2)
    alphas = rate * 0.5 * np.log((1 - errors) / errors)  # Eq. (3)
    factors = np.exp([-alphas, alphas])  # Eq. (4)
    return alphas, factors * TOTAL_WEIGHT / (totals * ((1 - errors) * factors[0] + errors * factors[1]))  # Eq. (5)
