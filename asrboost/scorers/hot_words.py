from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.outputs import copy_file
from asrboost.scorers._interface import Config, Model, Option, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training
from asrboost.text.hot_words import HotWords


class HotWordCount(Scorer):
    """Counts the names and terms that are to be favoured."""

    name = "hot-words"
    columns = ("count",)
    files = ("hot_words.txt",)
    scoring_stages = ("score-hot-words",)
    position = 113
    prior_weight = 3.0

    def options(self) -> list[Option]:
        return [Option("hot-words", "FILE", "favour these names and terms, one on each line")]

    def train(self, context: Training) -> None:
        copy_file(Path(context.options["hot-words"]), context.folder / "hot_words.txt")

    def load(self, folder: Path, config: Config) -> Model:
        numerals = config.get("merge-nbest", {}).get("numerals", "keep")
        return HotWordsModel(str(folder / "hot_words.txt"), numerals)


class HotWordsModel(Model):
    def __init__(self, name: str, numerals: str) -> None:
        self._phrases = HotWords(name, numerals)

    def score(self, utterance: Utterance) -> Floats:
        return np.array([[self._phrases.score(words)] for words in utterance.nbest.sentences], float)
