from collections.abc import Sequence
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.neural.hub import find_model
from asrboost.scorers._interface import Config, Model, Need, Option, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training


class NeuralLm(Scorer):
    """A pretrained causal language model."""

    name = "neural-lm"
    columns = ("log_prob",)
    files = ("neural_lm.yaml",)
    needs = (Need.JOBS,)
    scoring_stages = ("score-neural-lm",)
    position = 112

    def options(self) -> list[Option]:
        return [Option("neural-lm", "MODEL", "add a pretrained causal language model", is_file=False)]

    def train(self, context: Training) -> None:
        context.jobs.run(
            "pin-model", context.options["neural-lm"], context.folder / "neural_lm.yaml", log="pin_neural_lm"
        )

    def load(self, folder: Path, config: Config) -> Model:
        return NeuralLmModel(str(folder / "neural_lm.yaml"), config["score-neural-lm"]["device"])


class NeuralLmModel(Model):
    def __init__(self, name: str, device: str) -> None:
        files, identity = find_model(name)

        from asrboost.neural.causal_lm import CausalLm

        self._model = CausalLm(files, identity.name, device)

    def score(self, utterance: Utterance) -> Floats:
        return self.score_batch([utterance])[0]

    def score_batch(self, utterances: Sequence[Utterance]) -> list[Floats]:
        scores = self._model.score([words for item in utterances for words in item.nbest.sentences])
        return np.split(scores[:, None], np.cumsum([len(item.nbest.ranks) for item in utterances[:-1]], dtype=int))
