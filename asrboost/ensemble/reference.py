"""Put the reference into a list, with the costs that the decoder would have given it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.ensemble.competitors import competitors_of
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


class CompetitorFinder:
    """Computes the posteriors of a reference and its competitors. ``added`` counts the lists that lacked it."""

    def __init__(self, aligner: SentenceAligner, lang: Path, weights: Weights, beta: float) -> None:
        self._aligner = aligner
        self._weights = weights
        self._beta = beta
        self._timer = Timer(lang, 1)
        self._grammar = SentenceCosts(read_fst(lang / "G.fst"))
        self.added = 0

    def find(self, nbest: NBest, paths: Segmentation, transcript: list[str]) -> Floats | None:
        """Return what ``competitors_of`` does, or None if the reference cannot be aligned."""
        reference = self._aligner.vocabulary.known(transcript)
        paths = paths.select(nbest.ranks)
        totals = first_pass_totals(nbest, self._weights)
        sentences = nbest.sentences
        if reference not in sentences:
            aligned = self.align(nbest.utterance, transcript)
            if aligned is None:
                return None
            reference_list, segments = aligned
            total = first_pass_totals(reference_list, self._weights)[0]
            # The paper's "small default value" serves where the grammar cannot make the sentence.
            totals = np.append(totals, [total if math.isfinite(total) else totals.min()])
            sentences = [*sentences, reference]
            paths = paths.with_path(segments)
            self.added += 1
        words = self._words_by_frame(sentences, paths)
        return competitors_of(posteriors_of(self._beta * totals), words, sentences.index(reference))

    def align(self, utterance: str, transcript: list[str]) -> tuple[NBest, Ints] | None:
        """Return a list that holds the transcript alone, and its segments, or None if it cannot be aligned."""
        aligner = self._aligner
        vocabulary = aligner.vocabulary
        words = vocabulary.encode(transcript)
        lattice = aligner.lattice(utterance, words)
        if lattice is None:
            return None
        found, paths = extract_nbest(utterance, lattice, 1, self._weights, vocabulary.words, aligner.transitions, 1)
        lm_costs = found.lm_costs + self._grammar.cost(words)
        return replace(found, lm_costs=lm_costs), paths.segments[paths.path(0)]

    def _words_by_frame(self, sentences: list[list[str]], paths: Segmentation) -> Ints:
        """Return (hypotheses, frames): a number for the word at each frame, and 0 between words."""
        words = np.zeros((len(sentences), paths.segments[:, END].max()), np.int32)
        numbers = {"": 0}
        for index, sentence in enumerate(sentences):
            rows = paths.segments[paths.path(index)]
            timed_words = self._timer.words(rows[:, PHONE], rows[:, START], rows[:, END], sentence)[0]
            for start, end, word in timed_words:
                words[index, int(start) : int(end)] = numbers.setdefault(word, len(numbers))
        return words
