"""A lexicon and a grammar that are made from transcripts, over their words or over words and pieces."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from asrboost.base.errors import InputError
from asrboost.kaldi.fst import Fst
from asrboost.lm.estimate import estimate_ngrams
from asrboost.lm.grammar import grammar_fst
from asrboost.lm.lexicon import disambiguation_numbers, lexicon_fst
from asrboost.lm.ngrams import BEGIN, END
from asrboost.lm.pieces import GOES_ON, learn_pieces
from asrboost.lm.pronunciations import Speller
from asrboost.lm.pruning import prune_ngrams

Spellings = Mapping[str, Sequence[Sequence[str]]]
_WORD_ORDER = 3
_PIECE_ORDER = 4
_SILENCE_PROBABILITY = 0.5


@dataclass(frozen=True)
class TextGraph:
    words: list[str]
    """The symbols of words.txt, in the order of their ids."""
    lexicon: Fst
    """It has disambiguation symbols, which are numbered after the last phone."""
    grammar: Fst


def text_graph(
    sentences: Sequence[Sequence[str]],
    spellings: dict[str, list[list[str]]],
    phones: dict[int, str],
    merges: int,
    max_ngrams: int | None,
) -> TextGraph:
    """Estimate a model of the sentences. With ``merges``, a word that they have only once is cut into pieces.

    The words that are seen once are the most like those that were never seen, so their pieces teach how those are made.
    ``spellings`` is a lang folder's align_lexicon.txt. Words with no pronunciation are left out.
    """
    numbers = {name: phone for phone, name in phones.items()}
    known: Spellings = spellings
    if merges:
        sentences, known = _in_pieces(sentences, spellings, Speller(spellings, numbers), merges)
    sentences = [[word for word in words if word in known] for words in sentences]
    spoken = sorted({word for words in sentences for word in words})
    if not spoken or "<eps>" not in spellings:
        raise InputError("the lexicon lacks the text's words, or its optional silence. Give the text's lang folder.")
    words = ["<eps>", *spoken, "#0", BEGIN, END]
    model = estimate_ngrams(sentences, spoken, _PIECE_ORDER if merges else _WORD_ORDER)
    if max_ngrams and len(model) > max_ngrams:
        model = prune_ngrams(model, max_ngrams)

    entries = [(index, tuple(spelling)) for index, word in enumerate(spoken, 1) for spelling in known[word]]
    marks = disambiguation_numbers([spelling for _, spelling in entries])
    first_mark = max(phones) + 1
    pronunciations = []
    for (index, spelling), mark in zip(entries, marks, strict=True):
        ending = [first_mark + mark] if mark else []
        pronunciations.append((index, (*map(numbers.__getitem__, spelling), *ending), 1.0))
    silence = (*map(numbers.__getitem__, spellings["<eps>"][0]), first_mark + max(marks) + 1)
    lexicon = lexicon_fst(pronunciations, silence, _SILENCE_PROBABILITY, (first_mark, words.index("#0")))
    return TextGraph(words, lexicon, grammar_fst(model, dict(enumerate(words))))


def _in_pieces(
    sentences: Sequence[Sequence[str]], spellings: Spellings, speller: Speller, merges: int
) -> tuple[list[list[str]], Spellings]:
    """Return the sentences with their rare words cut, and the pronunciations of the words and the pieces."""
    if not speller.is_by_letters:
        raise InputError("the lexicon's phones are not its words' letters, so a piece has none. Drop --pieces.")
    counts = Counter(word for words in sentences for word in words if speller.spell(word))
    cuts = {word: pieces for word, pieces in learn_pieces(counts, merges).items() if counts[word] == 1}
    pieces = {piece for cut in cuts.values() for piece in cut}
    spelt = {piece: found for piece in pieces if (found := speller.spell(piece.removesuffix(GOES_ON)))}
    cuts = {word: cut for word, cut in cuts.items() if all(piece in spelt for piece in cut)}
    return [[piece for word in words for piece in cuts.get(word, (word,))] for words in sentences], {
        **spelt,
        **spellings,
    }
