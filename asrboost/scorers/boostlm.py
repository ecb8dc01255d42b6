from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.base.curves import Series, read_curves
from asrboost.lattice.histories import LastWords, score_arcs
from asrboost.lm.boosted import load_boosted_lm
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._tables import LatticeUtterance, Utterance
from asrboost.scorers._training import Training


class BoostLm(Scorer):
    """A language model of boosted stumps, which looks further back than an n-gram can."""

    name = "boostlm"
    columns = ("log_prob", "unigram_log_prob")
    files = ("boostlm.model", "boostlm.curves")
    needs = (Need.TEXT,)
    training_stages = ("train-boostlm",)
    scoring_stages = ("score-boostlm",)
    position = 45

    def train(self, context: Training) -> None:
        model, curves = (context.folder / name for name in self.files)
        context.jobs.run("train-boostlm", context.text, model, curves_out=curves)

    def load(self, folder: Path, config: Config) -> Model:
        return BoostLmModel(folder / "boostlm.model", config.get("expand-lattices", {}).get("last-words", 1))

    def scores_lattices(self, config: Config) -> bool:
        return True

    def curves(self, folder: Path) -> tuple[str, str, Series]:
        return "perplexity", "round", read_curves(folder / "boostlm.curves")


class BoostLmModel(Model):
    def __init__(self, path: str | Path, last_words: int = 1) -> None:
        """A lattice is expanded for its ``last_words``. The best path gives the words before those."""
        self._model = load_boosted_lm(path)
        self._last_words = last_words

    def score(self, utterance: Utterance) -> Floats:
        return self._model.score_sentences(utterance.nbest.sentences)

    def states(self, words: dict[int, str]) -> LastWords:
        return LastWords(self._last_words)

    def score_lattice(self, utterance: LatticeUtterance) -> Floats:
        return score_arcs(self._model, utterance.lattice, utterance.folder.first_pass, utterance.folder.words)
