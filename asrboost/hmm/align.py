"""Align sentences with a model's folder and a lang folder."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from asrboost.base.arrays import Ints
from asrboost.hmm.graphs import TranscriptGraphs
from asrboost.hmm.scorer import StateScorer
from asrboost.hmm.search import Aligner, AlignOptions
from asrboost.hmm.timings import read_spellings
from asrboost.kaldi.lattice import Lattice
from asrboost.kaldi.symbols import check_same_phones, read_phones
from asrboost.kaldi.transitions import load_transition_model
from asrboost.kaldi.tree import read_tree
from asrboost.lm.pronunciations import Speller
from asrboost.lm.vocabulary import Vocabulary


class SentenceAligner:
    """Force-aligns sentences with their utterances, and counts those that needed the retry beam."""

    def __init__(
        self, folder: Path, lang: Path, scorer: StateScorer, options: AlignOptions, words: Collection[str] = ()
    ) -> None:
        """Those of ``words`` that the lexicon lacks get a pronunciation, where one can be found."""
        check_same_phones(read_phones(lang / "phones.txt"), str(lang / "phones.txt"), folder / "phones.txt")
        self.transitions = load_transition_model(folder / "final.mdl")
        self.vocabulary = Vocabulary(lang)
        if set(words) - set(self.vocabulary.words.values()) and (lang / "phones/align_lexicon.txt").exists():
            _spell_further(self.vocabulary, lang, words)
        self.retried = 0
        self._graphs = TranscriptGraphs(self.vocabulary.lexicon, self.transitions, read_tree(folder / "tree"))
        self._scorer = scorer
        self._aligner = Aligner(self.transitions, options)

    def align(self, utterance: str, sentences: list[list[str]]) -> list[Ints | None]:
        """Return each sentence's transition-ids, or None where even the wider beam finds no path."""
        frames = self._scorer.frames(utterance)
        # One sentence needs only its own pdfs. For several, scoring every pdf once is cheaper.
        all_scores = self._scorer.score(utterance, frames) if len(sentences) > 1 else None
        alignments = []
        for words in sentences:
            ids, retried = self._aligner.align(
                self._graphs.compile(self.vocabulary.encode(words)),
                lambda pdfs: self._scorer.score(utterance, frames, pdfs) if all_scores is None else all_scores[:, pdfs],
            )
            alignments.append(ids)
            self.retried += retried
        return alignments

    def fill_in(self, utterance: str, alignments: list[Ints | None]) -> list[Ints | None]:
        """Give a sentence with no alignment that of silence, so that the acoustic scorers hear none of its words."""
        if all(ids is not None for ids in alignments):
            return alignments
        silence = self.align(utterance, [[]])[0]
        return [silence if ids is None else ids for ids in alignments]

    def lattice(self, utterance: str, words: list[int]) -> Lattice | None:
        """Return the alignment with its costs, all but the language model's."""
        score = partial(self._scorer.score, utterance, self._scorer.frames(utterance))
        return self._aligner.lattice(self._graphs.compile(words), score)


def _spell_further(vocabulary: Vocabulary, lang: Path, words: Collection[str]) -> None:
    numbers = {name: phone for phone, name in read_phones(lang / "phones.txt").items()}
    known = read_spellings(lang)
    speller = Speller(known, numbers)
    spellings = {}
    for word in {*words, *vocabulary.known([""]), "<eps>"} - {""}:
        if found := known.get(word) or speller.spell(word):
            spellings[word] = [[numbers[phone] for phone in phones] for phones in found]
    if silences := spellings.pop("<eps>", None):
        vocabulary.replace_lexicon(spellings, silences[0])
