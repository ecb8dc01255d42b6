"""Find when each recognised word was spoken, by forced alignment."""

from collections.abc import Sequence
from pathlib import Path

from asrboost.hmm.align import Spellings
from asrboost.hmm.graphs import TranscriptGraphs
from asrboost.hmm.search import Aligner, AlignOptions
from asrboost.hmm.timings import Timer, retime
from asrboost.kaldi.ctm import Interval
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.tree import read_tree
from asrboost.lm.lexicon import plain_lexicon
from asrboost.nbest.segments import END, PHONE, START, segments_of
from asrboost.rescorer.listening import KEY
from asrboost.transcribe.first_pass import FirstPass

_BEAMS = AlignOptions(beam=30.0, retry_beam=400.0)
"""One sentence has a small graph, and some of its words may be wrong."""
_UNKNOWN = ("<unk>", "<UNK>", "<eps>")
"""A word with no pronunciation is aligned as the first of these that the lexicon has."""


class WordTimer:
    def __init__(self, first_pass: FirstPass, lang: Path) -> None:
        """``lang`` holds phones.txt and phones/align_lexicon.txt."""
        self._first_pass = first_pass
        self._timer = Timer(lang, 1)
        self._spellings = spellings = Spellings(lang)
        self._silence = spellings.numbered(spellings.of("<eps>"))[0]
        self._unknown = next(found for word in _UNKNOWN if (found := spellings.known.get(word)))
        tree = read_tree(first_pass.gmm.path / "tree")
        self._graphs = TranscriptGraphs(plain_lexicon([], self._silence), first_pass.transitions, tree)
        self._aligner = Aligner(first_pass.transitions, _BEAMS)

    def time(self, words: Sequence[str], data: Path) -> list[Interval]:
        """Return the times of the words in a data folder's one utterance. If they do not fit, they share its time."""
        scorer = self._first_pass.scorer(data)
        frames = scorer.frames(KEY)
        period = DataDir(data).frame_shift * scorer.subsampling
        spellings = {word: self._spellings.of(word) or self._unknown for word in words}
        numbers = {word: number for number, word in enumerate(spellings, 1)}
        lexicon = plain_lexicon(list(map(self._spellings.numbered, spellings.values())), self._silence)
        graph = self._graphs.with_lexicon(lexicon).compile([numbers[word] for word in words])
        ids, _ = self._aligner.align(graph, lambda pdfs: scorer.score(KEY, frames, pdfs))
        if ids is None:
            return retime([], list(words), len(frames) * period)
        rows = segments_of(self._first_pass.transitions, ids, 1)
        spans, _ = self._timer.with_spellings(spellings).words(
            rows[:, PHONE], rows[:, START], rows[:, END], list(words)
        )
        return [(period * start, period * end, word) for start, end, word in spans]
