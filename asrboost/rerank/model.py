"""A trained reranker: the discriminant g(h) of section 2.1."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Array, Floats, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.fusion.combine import Scores
from asrboost.fusion.weights import Weights
from asrboost.nbest.folder import NBest
from asrboost.rerank.ngrams import MAX_ORDER, Feature, Ngrams

FORMAT, VERSION = "asrboost-reranker", 1


@dataclass(frozen=True)
class Reranker:
    """A linear model over the recogniser's score, n-gram counts and other scorers' columns."""

    learner: str
    ngrams: Ngrams
    weights: dict[Feature, float]
    tables: dict[str, list[float]]
    """The weights of other scorers' columns."""
    base: float
    """The weight of the recogniser's score."""

    def score(self, lists: Sequence[tuple[NBest, Scores]]) -> list[Floats]:
        """Return, for each list, g(h) without the recogniser's part."""
        features, counts = self.ngrams.count([words for nbest, _ in lists for words in nbest.sentences])
        totals = counts @ np.array([self.weights.get(feature, 0.0) for feature in features])
        for name, weights in self.tables.items():
            columns = np.vstack([scores[name] for _, scores in lists])
            if columns.shape[1] != len(weights):
                raise InputError(
                    f"the table {name} has {columns.shape[1]} columns, but had {len(weights)} in training. "
                    "Make the scores as they were made then."
                )
            totals += columns @ weights
        return np.split(totals, offsets_of([len(nbest.ranks) for nbest, _ in lists])[1:-1])

    def alone(self, first_pass: Weights) -> Weights:
        """Return the weights under which rescore-nbest ranks by g(h)."""
        return first_pass.beside(self.base, {self.learner: [1.0]})


def save_reranker(name: str | Path, model: Reranker) -> None:
    """Write a reranker to a model file."""
    header = {"learner": model.learner, **asdict(model.ngrams), "base": model.base, "tables": model.tables}
    arrays: dict[str, Array] = {
        "ngrams": np.frombuffer("".join(f"{ngram}\n" for ngram, _ in model.weights).encode(), np.uint8),
        "at_least": np.array([times for _, times in model.weights], np.int32),
        "weights": np.array(list(model.weights.values()), np.float64),
    }
    write_bundle(name, FORMAT, VERSION, Bundle(header, arrays))


def load_reranker(name: str | Path) -> Reranker:
    """Read a file from one of the four training stages."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    header = bundle.header
    arrays = bundle.arrays
    with interpreting(str(name)):
        ngrams = Ngrams(int(header["order"]), bool(header["characters"]), bool(header["binary"]))
        spellings = arrays["ngrams"].tobytes().decode().split("\n")[:-1]
        features = zip(spellings, arrays["at_least"].tolist(), strict=True)
        weights = dict(zip(features, map(float, arrays["weights"]), strict=True))
        tables = {table: [float(value) for value in values] for table, values in header["tables"].items()}
        numbers = np.concatenate([[float(header["base"])], arrays["weights"], *tables.values()])
        if not (1 <= ngrams.order <= MAX_ORDER and np.isfinite(numbers).all()):
            raise ValueError("a value is out of range")
        return Reranker(str(header["learner"]), ngrams, weights, tables, float(header["base"]))
