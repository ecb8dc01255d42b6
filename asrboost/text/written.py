"""Match the written form of a text, with its capitals, punctuation and numerals, to the words that are spoken."""

import re
import unicodedata
from dataclasses import dataclass, replace

from asrboost.text.normalise import normalise, without_invisibles
from asrboost.text.scripts import UNSPACED
from asrboost.text.style import Style

STOPS = ".?!。？！।॥؟۔።։။"
"""The marks that end a sentence."""
_PAUSES = ",;:、，；：،؛፣"
_MARK = re.compile(rf"\s?[{STOPS}{_PAUSES}]")
_MARKUP = re.compile(r"<[^<>]*>|\[[^\[\]]*\]|\{[^{}]*\}|(?<!\S)!SIL(?!\S)|[<>{}\[\]♪♫]")
_LAST_MARKS = re.compile(rf"[{STOPS}{_PAUSES}]*$")
_TITLES = r"(?:Mr|Mrs|Ms|Dr|Prof|St|Sr|Sra|Mme|Mlle|vs)\."
_ABBREVIATION = re.compile(rf"(?<![\w.])(?:{_TITLES}|(?:[^\W\d_]\.){{2,}})")
"""A title before a name, or letters with dots as in 'p.m.'."""
_DIGITS = re.compile(r"(\d+(?:[.,:]\d+)*)")


@dataclass(frozen=True)
class WrittenWord:
    spoken: tuple[str, ...]
    """A numeral or a compound stands for several words."""
    form: str
    mark: str = ""
    """The stop or the comma that follows it, with any space before that. Quotes and brackets are left out."""

    @property
    def ends_sentence(self) -> bool:
        return is_stop(self.mark)


def is_stop(mark: str) -> bool:
    """Tell whether a mark, or a text, ends a sentence."""
    return mark.endswith(tuple(STOPS))


def closes_sentence(word: str) -> bool:
    """Tell whether a written word ends in a stop that is no abbreviation's."""
    return is_stop(word) and not _ABBREVIATION.fullmatch(word)


def split_mark(word: str) -> tuple[str, str]:
    """Return a written word without the stop or the comma that ends it, and that mark."""
    bare = _LAST_MARKS.sub("", word) or word
    return bare, word[len(bare) :]


def without_markup(text: str) -> str:
    """Take out tags such as <unk> and [noise], and any bracket that a player of subtitles might take for markup."""
    return _MARKUP.sub("", text)


def read_written(text: str, style: Style) -> list[WrittenWord]:
    """Return the words of a text. ``style`` strips punctuation, and gives their spoken forms."""
    text = unicodedata.normalize("NFC", without_invisibles(without_markup(text)))
    runs = list(re.finditer(r"\S+", _without_marks(text)))
    words: list[WrittenWord] = []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        between = text[run.end() : following.start() if following else None]
        form = text[run.start() : run.end()] + ("%" if between.startswith("%") else "")
        words += _split_run(form, style)
        if words and (mark := _MARK.search(between)):
            words[-1] = replace(words[-1], mark=mark[0].replace(" ", "\u00a0"))
    return words


def _without_marks(text: str) -> str:
    """Put a space in the place of each mark. An abbreviation keeps its dots."""
    bare = list(normalise(text, "keep", False))
    for found in _ABBREVIATION.finditer(text):
        bare[found.start() : found.end()] = found[0]
    return "".join(bare)


def _split_run(form: str, style: Style) -> list[WrittenWord]:
    """A script with no spaces has many words between two marks."""
    if not (style.tokenise and UNSPACED.search(form)):
        spoken = tuple(style.words(form))
        return [WrittenWord(spoken, form)] if spoken else []
    words = []
    for index, part in enumerate(_DIGITS.split(form)):
        spoken = tuple(style.words(part))
        if index % 2:
            words.append(WrittenWord(spoken, part))
            continue
        at = 0
        for word in spoken:
            own = part[at : at + len(word)]
            words.append(WrittenWord((word,), own if own.lower() == word.lower() else word))
            at += len(word)
    return words
