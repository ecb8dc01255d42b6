"""The learner, for any matrix in memory."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from asrboost.base.arrays import Array
from asrboost.base.errors import InputError
from asrboost.base.threads import ThreadPool
from asrboost.stumps.binning import MAX_BINS, bin_in_memory, choose_thresholds
from asrboost.stumps.checks import as_features, as_values, check_count
from asrboost.stumps.history import History
from asrboost.stumps.layout import lay_out
from asrboost.stumps.model import BoostModel
from asrboost.stumps.questions import QuestionSet, Value, useful_questions
from asrboost.stumps.rounds import RoundOptions, can_be_sparse, classes_to_train, run_rounds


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
    exact: bool = True,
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
        exact: if false, a round with contexts searches a sample of the features, and on a large set it uses 16-bit
            weights. That is many times as fast, and about as accurate. Without contexts, the search is always exact.
        num_threads: by default, every CPU that the process may use. The model does not depend on it.
        progress: called about once a round with the fraction of the work that is done.

    Raises:
        InputError: if an argument cannot be used.
    """
    matrix = as_features(features)
    count = len(matrix)
    check_count("rounds", rounds, 1, 1_000_000)
    check_count("bins", bins, 2, MAX_BINS)
    check_count("num_threads", 1 if num_threads is None else num_threads, 1, 1024)
    if not 0 < learning_rate <= 1:
        raise InputError(f"learning_rate is {learning_rate}. Give a number above 0, and at most 1.")
    names = as_values(labels, "labels", count, 1)
    wrong = np.zeros(count, bool) if negatives is None else as_values(negatives, "negatives", count, 1) != 0
    classes = classes_to_train(names, wrong)
    values = np.zeros((count, 0)) if contexts is None else as_values(contexts, "contexts", count, 2)
    asked = _check_questions(values, questions)

    layout = lay_out(values, asked)
    options = RoundOptions(classes, rounds, learning_rate, exact, can_be_sparse(layout, rounds))
    with ThreadPool(num_threads) as pool:
        blocks = ((start, matrix[start : start + 16_384]) for start in range(0, count, 16_384))
        binned = bin_in_memory(blocks, choose_thresholds(matrix, bins, pool), layout, pool)
        stumps = run_rounds(binned, layout, names, wrong, options, History(len(classes), rounds), pool, progress)
    return BoostModel(classes, matrix.shape[1], asked, stumps)


def _check_questions(contexts: Array, questions: Iterable[tuple[int, Iterable[Value]]] | None) -> QuestionSet:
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
