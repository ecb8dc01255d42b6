from asrboost.scorers._arpa import ArpaScorer
from asrboost.scorers._interface import Need
from asrboost.scorers._training import Training


class Ngram(ArpaScorer):
    """A Kneser-Ney language model of the training text."""

    name = "ngram"
    files = ("ngram.arpa",)
    needs = (Need.TEXT,)
    training_stages = ("train-ngram",)
    position = 40

    def train(self, context: Training) -> None:
        context.jobs.run("train-ngram", "-", context.text, context.folder / "ngram.arpa")
