"""What the four rerankers share."""

from collections.abc import Sequence
from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.base.curves import Series, read_curves
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training


class Reranker(Scorer):
    """A scorer that the stage train-NAME trains."""

    columns = ("score",)
    needs = (Need.TEXT, Need.TRAINING_LISTS)
    scoring_stages = ("score-text",)

    def __init__(self) -> None:
        self.files = (f"{self.name}.rerank", f"{self.name}.curves")
        self.training_stages = (f"train-{self.name}",)

    def train(self, context: Training) -> None:
        model, curves = (context.folder / name for name in self.files)
        sets = (context.lists, context.text, context.dev_lists, context.dev_text)
        context.jobs.run(f"train-{self.name}", *sets, model, filter_dir=context.jobs.filter_dir, curves_out=curves)

    def load(self, folder: Path, config: Config) -> Model:
        return RerankerModel(folder / self.files[0])

    def curves(self, folder: Path) -> tuple[str, str, Series]:
        return "dev errors, by setting", "iteration", read_curves(folder / self.files[1])


class RerankerModel(Model):
    def __init__(self, path: str | Path) -> None:
        from asrboost.rerank.model import load_reranker  # SciPy is slow to import.

        self.reranker = load_reranker(path)

    def score(self, utterance: Utterance) -> Floats:
        return self.score_batch([utterance])[0]

    def score_batch(self, utterances: Sequence[Utterance]) -> list[Floats]:
        return self.reranker.score([(item.nbest, item.tables) for item in utterances])
