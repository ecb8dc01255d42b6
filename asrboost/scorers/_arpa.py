"""What the n-gram language models share."""

from functools import lru_cache
from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.lattice.ngrams import NgramStates
from asrboost.lm.arpa import read_arpa
from asrboost.scorers._interface import Config, Model, Scorer
from asrboost.scorers._tables import LatticeUtterance, Utterance
from asrboost.text.style import case_converter


class ArpaModel(Model):
    def __init__(self, arpa: str | Path, match_case: bool = False) -> None:
        """With ``match_case``, the hypotheses' words are put in the model's letter case."""
        self._table = read_arpa(arpa)
        self._convert = case_converter(self._table.words) if match_case else None
        self._states_of = lru_cache(1)(lambda folder: self.states(folder.words))

    def score(self, utterance: Utterance) -> Floats:
        sentences = utterance.nbest.sentences
        return self._table.score(
            [list(map(self._convert, words)) for words in sentences] if self._convert else sentences
        )

    def states(self, words: dict[int, str]) -> NgramStates:
        convert = self._convert or str
        return NgramStates(self._table, {number: convert(word) for number, word in words.items()})

    def score_lattice(self, utterance: LatticeUtterance) -> Floats:
        return self._states_of(utterance.folder).score_arcs(utterance.lattice)


class ArpaScorer(Scorer):
    """A scorer whose one file is an ARPA model."""

    columns = ("log_prob", "unknown_words")
    scoring_stages = ("score-ngram",)

    def load(self, folder: Path, config: Config) -> Model:
        return ArpaModel(folder / self.files[0], config.get("score-ngram", {}).get("match-case", False))

    def scores_lattices(self, config: Config) -> bool:
        return True
