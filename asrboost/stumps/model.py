"""A trained set of boosted classifiers, one for each class against the rest."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from asrboost.base.arrays import Array, Floats, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.stumps import _core
from asrboost.stumps.checks import as_features, as_values
from asrboost.stumps.isa import choose_isa
from asrboost.stumps.questions import QuestionSet

FORMAT = "asrboost-stumps"
VERSION = 1
_DTYPES = {"questions": "i4", "features": "i4", "thresholds": "f4", "votes": "f4"}


@dataclass(frozen=True)
class Stumps:
    """Round t of class c asks ``questions[c, t]``, and takes side s = 0 for yes or 1 for no.

    It adds ``votes[c, t, s]`` if feature ``features[c, t, s]`` is above ``thresholds[c, t, s]``, and
    subtracts it otherwise. A model with no questions uses side 0 alone.
    """

    questions: Ints
    features: Ints
    thresholds: Floats
    votes: Floats


@dataclass(frozen=True, eq=False)
class BoostModel:
    """What ``train_boost`` returns. Its public interface is ``classes``, ``num_features`` and four methods."""

    classes: Array
    """The labels, sorted, in the order of the columns of ``score``."""
    num_features: int
    _asked: QuestionSet
    _stumps: Stumps

    def score(self, features: ArrayLike, contexts: ArrayLike | None = None) -> Floats:
        """Return float32 (samples, classes): each classifier's normalised margin, from -1 to 1."""
        matrix = as_features(features)
        if matrix.shape[1] != self.num_features:
            raise InputError(
                f"the features have {matrix.shape[1]} dimensions, but the model was trained on "
                f"{self.num_features}. Compute them as in training."
            )
        stumps = self._stumps
        sums = np.empty((len(matrix), len(self.classes)), np.float32)
        answers = self._answer(contexts, len(matrix))
        _core.vote(
            choose_isa(), matrix, answers, stumps.questions, stumps.features, stumps.thresholds, stumps.votes, sums
        )
        return (sums * self._scale).clip(-1, 1)  # Eq. (10)

    def predict(self, features: ArrayLike, contexts: ArrayLike | None = None) -> Array:
        """Return the label with the highest score for each sample."""
        return self.classes[self.score(features, contexts).argmax(axis=1)]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to one file."""
        write_bundle(Path(path), FORMAT, VERSION, to_bundle(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "BoostModel":
        """Read a model that ``save`` wrote."""
        bundle = read_bundle(Path(path), {FORMAT: VERSION})
        with interpreting(str(path)):
            return from_bundle(bundle)

    def __repr__(self) -> str:
        classes, rounds, _ = self._stumps.votes.shape
        return f"<BoostModel: {classes} classes, {self.num_features} features, {rounds} rounds>"

    @cached_property
    def _scale(self) -> Floats:
        alphas = np.abs(self._stumps.votes[:, :, 0]).sum(axis=1, dtype=np.float64)
        return (1 / np.where(alphas > 0, alphas, 1)).astype(np.float32)

    def _answer(self, contexts: ArrayLike | None, count: int) -> Array:
        asked = self._asked
        if not asked.questions or not count:
            return np.zeros((count, 0), np.uint8)
        if contexts is None:
            raise InputError("the model was trained with contexts. Pass them here too.")
        values = as_values(contexts, "contexts", count, 2)
        textual = isinstance(asked.questions[0][1][0], str)
        if values.shape[1] != asked.num_columns or (values.dtype.kind == "U") != textual:
            kind = "strings" if textual else "numbers"
            raise InputError(f"the model's contexts are {asked.num_columns} columns of {kind}. Pass the same.")
        return asked.answer(values).view(np.uint8)


def parts_of(model: BoostModel) -> tuple[QuestionSet, Stumps]:
    """Return the model's questions and stumps."""
    return model._asked, model._stumps


def join_models(parts: list[BoostModel]) -> BoostModel:
    """Join models that were trained alike, for different classes."""
    if len({(part.num_features, part._asked, part._stumps.votes.shape[1]) for part in parts}) > 1:
        raise InputError("the models differ in their features, questions or rounds. Train them alike.")
    classes, rows = np.unique(np.concatenate([part.classes for part in parts]), return_index=True)
    stumps = Stumps(*(np.concatenate([getattr(part._stumps, name) for part in parts])[rows] for name in _DTYPES))
    return BoostModel(classes, parts[0].num_features, parts[0]._asked, stumps)


def to_bundle(model: BoostModel) -> Bundle:
    """Return the model in the form in which it is stored."""
    header = {
        "classes": model.classes.tolist(),
        "num_features": model.num_features,
        "num_columns": model._asked.num_columns,
        "questions": model._asked.questions,
    }
    return Bundle(header, {name: getattr(model._stumps, name) for name in _DTYPES})


def from_bundle(bundle: Bundle) -> BoostModel:
    """Build a model from its stored form, and check that its stumps fit its header."""
    header = bundle.header
    questions = tuple((int(column), tuple(values)) for column, values in header["questions"])
    stumps = Stumps(**{name: bundle.arrays[name].astype(dtype) for name, dtype in _DTYPES.items()})
    classes = np.array(header["classes"])
    num_features = int(header["num_features"])
    shape = (len(classes), stumps.questions.shape[1], 2)
    sound = (
        (*stumps.questions.shape, 2) == stumps.features.shape == stumps.thresholds.shape == stumps.votes.shape == shape
        and 0 <= stumps.features.min() <= stumps.features.max() < num_features
        and 0 <= stumps.questions.min() <= stumps.questions.max() < max(len(questions), 1)
        and np.isfinite(stumps.votes).all()
    )
    if not sound:
        raise ValueError("its stumps do not fit its header")
    return BoostModel(classes, num_features, QuestionSet(int(header["num_columns"]), questions), stumps)
