"""Score with a model's file, where a stage takes a table of scores."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.modelfile import format_of
from asrboost.scorers._boosted import BoostedModel
from asrboost.scorers._interface import Model
from asrboost.scorers._reranker import RerankerModel
from asrboost.scorers._speech import Speech
from asrboost.scorers._tables import AcousticModel, HypothesisFolder, write_scores
from asrboost.scorers.boostlm import BoostLmModel
from asrboost.scorers.klhmm import KlHmmModel
from asrboost.scorers.ssm import SsmModel

_BY_FORMAT: dict[str, Callable[[str], Model]] = {
    "asrboost-phone-classifier": lambda name: BoostedModel(name, "pooled"),
    "asrboost-ssm": lambda name: SsmModel(name, "all"),
    "asrboost-klhmm": KlHmmModel,
    "asrboost-reranker": RerankerModel,
    "asrboost-boosted-lm": BoostLmModel,
}


@contextmanager
def scored_by_models(
    tables: Mapping[str, str], folder: Path, speech: Speech | None, progress: Callable[[Iterable[Any]], Iterable[Any]]
) -> Iterator[dict[str, str]]:
    """Give ``tables``, with a temporary table of scores for ``folder`` in place of each model's file."""
    with tempfile.TemporaryDirectory(prefix="asrboost") as scratch:
        scored = dict(tables)
        for number, (name, path) in enumerate(tables.items()):
            kind = format_of(path)
            if kind is None:
                continue
            if kind not in _BY_FORMAT:
                raise InputError(
                    f"{path} is an {kind}, which scores no hypotheses. Give a model that a score stage takes."
                )
            model = _BY_FORMAT[kind](path)
            if isinstance(model, AcousticModel) and not speech:
                raise InputError(f"{path} listens to the speech. Name its data folder or its features with --data.")
            scored[name] = f"ark:{scratch}/{number}"
            write_scores(HypothesisFolder(folder, speech or Speech(Path("-"))), {scored[name]: model}, progress)
        yield scored
