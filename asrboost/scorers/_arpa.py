"""What the n-gram language models share."""

import math
from functools import lru_cache
from pathlib import Path

from asrboost.base.arrays import Floats
from asrboost.lattice.ngrams import NgramStates
from asrboost.lm._table import NgramTable
from asrboost.lm.arpa import read_arpa
from asrboost.scorers._interface import Config, Model, Scorer
from asrboost.scorers._tables import LatticeUtterance, Utterance
from asrboost.text.style import case_converter

_IMPOSSIBLE = -90.0
"""ARPA files write the probability 0, as of <s>, as a log of about -99."""


class ArpaModel(Model):
    def __init__(self, arpa: str | Path, match_case: bool = False) -> None:
        """With ``match_case``, the hypotheses' words are put in the model's letter case."""
        self._table = read_arpa(arpa)
        self._convert = case_converter(self._table.words) if match_case else None
        self._unknown_log_prob = _log_prob_of_unknown(self._table)
        self._states_of = lru_cache(1)(lambda folder: self.states(folder.words))

    def score(self, utterance: Utterance) -> Floats:
        sentences = utterance.nbest.sentences
        if self._convert:
            sentences = [list(map(self._convert, words)) for words in sentences]
        return self._with_unknown_words(self._table.score(sentences))

    def states(self, words: dict[int, str]) -> NgramStates:
        convert = self._convert or str
        return NgramStates(self._table, {number: convert(word) for number, word in words.items()})

    def score_lattice(self, utterance: LatticeUtterance) -> Floats:
        return self._with_unknown_words(self._states_of(utterance.folder).score_arcs(utterance.lattice))

    def _with_unknown_words(self, scores: Floats) -> Floats:
        scores[:, 0] += self._unknown_log_prob * scores[:, 1]
        return scores


def _log_prob_of_unknown(table: NgramTable) -> float:
    """Return what an unknown word adds where a model has no <unk>: a tenth of its rarest word's probability."""
    if table.has_unigram("<unk>") or table.has_unigram("<UNK>"):
        return 0.0
    unigrams = table.columns()[2][slice(*[*table.level_starts, None][:2])]
    return float(unigrams[unigrams > _IMPOSSIBLE].min(initial=0) - 1) * math.log(10)


class ArpaScorer(Scorer):
    """A scorer whose one file is an ARPA model."""

    columns = ("log_prob", "unknown_words")
    scoring_stages = ("score-ngram",)

    def load(self, folder: Path, config: Config) -> Model:
        return ArpaModel(folder / self.files[0], config.get("score-ngram", {}).get("match-case", False))

    def scores_lattices(self, config: Config) -> bool:
        return True
