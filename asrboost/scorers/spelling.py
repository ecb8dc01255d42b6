from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.lm.arpa import read_arpa
from asrboost.lm.corpus import spelt_out
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training

_ORDER = 7


class Spelling(Scorer):
    """An n-gram of the training text's characters, which can judge a word that it has not seen."""

    name = "spelling"
    columns = ("log_prob", "characters")
    files = ("spelling.arpa",)
    needs = (Need.TEXT,)
    position = 47

    def train(self, context: Training) -> None:
        arpa = context.folder / "spelling.arpa"
        context.jobs.run("train-ngram", "-", context.text, arpa, log="train_spelling", characters=True, order=_ORDER)

    def load(self, folder: Path, config: Config) -> Model:
        return SpellingModel(folder / "spelling.arpa")


class SpellingModel(Model):
    def __init__(self, arpa: Path) -> None:
        self._table = read_arpa(arpa)

    def score(self, utterance: Utterance) -> Floats:
        sentences = list(map(spelt_out, utterance.nbest.sentences))
        scores = self._table.score(sentences)
        scores[:, 1] = list(map(len, sentences))
        return scores
