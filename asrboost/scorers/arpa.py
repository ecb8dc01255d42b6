from pathlib import Path

from asrboost.base.outputs import copy_file
from asrboost.scorers._arpa import ArpaModel, ArpaScorer
from asrboost.scorers._interface import Config, Model, Option
from asrboost.scorers._training import Training


class OwnArpa(ArpaScorer):
    """An n-gram language model of your own."""

    name = "arpa"
    files = ("own.arpa",)
    position = 110

    def options(self) -> list[Option]:
        return [Option("lm", "ARPA", "add an n-gram language model of your own")]

    def train(self, context: Training) -> None:
        copy_file(Path(context.options["lm"]), context.folder / "own.arpa")

    def load(self, folder: Path, config: Config) -> Model:
        return ArpaModel(folder / "own.arpa", match_case=True)
