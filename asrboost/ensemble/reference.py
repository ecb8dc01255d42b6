"""Put the reference into a list, with the costs that the decoder would have given it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.ensemble.rivals import rivals_of
from asrboost.fusion.combine import first_pass_totals
from asrboost.fusion.mbr import posteriors_of
from asrboost.fusion.weights import Weights
from asrboost.hmm.align import SentenceAligner
from asrboost.hmm.timings import Timer
from asrboost.kaldi.fst import read_fst
from asrboost.lattice.lists import extract_nbest
from asrboost.lm.perplexity import SentenceCosts
from asrboost.nbest.folder import NBest
from asrboost.nbest.segments import END, PHONE, START, Segmentation


class RivalFinder:
    def __init__(self, aligner: SentenceAligner, lang: Path, weights: Weights, beta: float) -> None:
        self._aligner, self._weights, self._beta = aligner, weights, beta
        self._timer, self._grammar = Timer(lang, 1), SentenceCosts(read_fst(lang / "G.fst"))
        self.added = 0

    def find(self, nbest: NBest, paths: Segmentation, transcript: list[str]) -> Floats | None:
        """Return what ``rivals_of`` does, or None if the reference cannot be aligned."""
        reference, paths = self._aligner.vocabulary.known(transcript), paths.select(nbest.ranks)
        totals, sentences = first_pass_totals(nbest, self._weights), nbest.sentences
        if reference not in sentences:
            if not (aligned := self.align(nbest.utterance, transcript)):
                return None
            total = first_pass_totals(aligned[0], self._weights)[0]
            # The paper's "small default value" serves where the grammar cannot make the sentence.
            totals = np.append(totals, total if math.isfinite(total) else totals.min())
            sentences, paths = [*sentences, reference], paths.with_path(aligned[1])
            self.added += 1
        words = np.zeros((len(sentences), paths.segments[:, END].max()), np.int32)
        numbers = {"": 0}
        for index, sentence in enumerate(sentences):
            rows = paths.segments[paths.path(index)]
            for start, end, word in self._timer.words(rows[:, PHONE], rows[:, START], rows[:, END], sentence)[0]:
                words[index, int(start) : int(end)] = numbers.setdefault(word, len(numbers))
        return rivals_of(posteriors_of(self._beta * totals), words, sentences.index(reference))

    def align(self, utterance: str, transcript: list[str]) -> tuple[NBest, Ints] | None:
        """Return a list of one, and its segments."""
        vocabulary, aligner = self._aligner.vocabulary, self._aligner
        words = vocabulary.encode(transcript)
        if (lattice := aligner.lattice(utterance, words)) is None:
            return None
        found, paths = extract_nbest(utterance, lattice, 1, self._weights, vocabulary.words, aligner.transitions, 1)
        return replace(found, lm_costs=found.lm_costs + self._grammar.cost(words)), paths.segments[paths.path(0)]
