from asrboost.scorers._arpa import ArpaScorer
from asrboost.scorers._interface import Option
from asrboost.scorers._training import Training


class TextLm(ArpaScorer):
    """A Kneser-Ney language model of plain sentences of your own."""

    name = "textlm"
    files = ("textlm.arpa",)
    training_stages = ("train-ngram",)
    position = 111

    def options(self) -> list[Option]:
        return [Option("lm-text", "FILE", "add an n-gram language model that is trained on these plain sentences")]

    def train(self, context: Training) -> None:
        arpa = context.folder / "textlm.arpa"
        context.jobs.run(
            "train-ngram", "-", context.options["lm-text"], arpa, log="train_textlm", ids=False, like=context.dev_text
        )
