"""Align sentences with a model's folder and a lang folder."""

from collections.abc import Collection
from functools import cached_property, partial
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
        """``words`` are as for ``expect``."""
        check_same_phones(read_phones(lang / "phones.txt"), str(lang / "phones.txt"), folder / "phones.txt")
        self.transitions = load_transition_model(folder / "final.mdl")
        self.vocabulary = self._own_vocabulary = Vocabulary(lang)
        self.retried = 0
        self.scorer = scorer
        self._lang = lang
        self._graphs = self._own_graphs = TranscriptGraphs(
            self.vocabulary.lexicon, self.transitions, read_tree(folder / "tree")
        )
        self._aligner = Aligner(self.transitions, options)
        self.expect(words)

    def expect(self, words: Collection[str]) -> None:
        """Prepare to align these words. Those that the lexicon lacks get a pronunciation, where one can be found."""
        self.vocabulary = self._own_vocabulary
        self._graphs = self._own_graphs
        if all(word in self.vocabulary for word in words) or not (self._lang / "phones/align_lexicon.txt").exists():
            return
        wanted = {*words, *self.vocabulary.known([""]), "<eps>"} - {""}
        spellings = {word: self._spellings.numbered(found) for word in wanted if (found := self._spellings.of(word))}
        if silences := spellings.pop("<eps>", None):
            self.vocabulary = self.vocabulary.with_lexicon(spellings, silences[0])
            self._graphs = self._graphs.with_lexicon(self.vocabulary.lexicon)

    @cached_property
    def _spellings(self) -> "Spellings":
        return Spellings(self._lang)

    def align(self, utterance: str, sentences: list[list[str]]) -> list[Ints | None]:
        """Return each sentence's transition-ids, or None where even the wider beam finds no path."""
        frames = self.scorer.frames(utterance)
        graphs = [self._graphs.compile(self.vocabulary.encode(words)) for words in sentences]
        if not graphs:
            return []
        found = self._aligner.align_each(graphs, partial(self.scorer.score, utterance, frames))
        self.retried += sum(retried for _, retried in found)
        return [ids for ids, _ in found]

    def fill_in(self, utterance: str, alignments: list[Ints | None]) -> list[Ints | None]:
        """Give a sentence with no alignment that of silence, so that the acoustic scorers hear none of its words."""
        if all(ids is not None for ids in alignments):
            return alignments
        silence = self.align(utterance, [[]])[0]
        return [silence if ids is None else ids for ids in alignments]

    def lattice(self, utterance: str, words: list[int]) -> Lattice | None:
        """Return the alignment with its costs, all but the language model's."""
        score = partial(self.scorer.score, utterance, self.scorer.frames(utterance))
        return self._aligner.lattice(self._graphs.compile(words), score)


class Spellings:
    """The pronunciations of a lang folder's words, and of any other words that its phones can spell."""

    def __init__(self, lang: Path) -> None:
        self._numbers = {name: phone for phone, name in read_phones(lang / "phones.txt").items()}
        self.known = read_spellings(lang)

    def of(self, word: str) -> list[list[str]]:
        """Return a word's pronunciations, of which there may be none. Those of <eps> are the optional silence."""
        return self.known.get(word) or list(map(list, self._speller.spell(word)))

    def numbered(self, spellings: list[list[str]]) -> list[list[int]]:
        """Return pronunciations as the phones' ids."""
        return [[self._numbers[phone] for phone in phones] for phones in spellings]

    @cached_property
    def _speller(self) -> Speller:
        return Speller(self.known, self._numbers)
