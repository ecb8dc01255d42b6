"""All that the toolkit knows of a language: its units, its spelling, its words and their pronunciations."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from asrboost.base.errors import InputError
from asrboost.base.textfile import split_fields
from asrboost.text import chinese, english, japanese
from asrboost.text.identify import UNDETERMINED, identify
from asrboost.text.letters import letters_of
from asrboost.text.numerals import speller_for
from asrboost.text.scripts import UNSPACED, join_words, split_clusters

Phones = tuple[str, ...]
_TAG = re.compile(r"([a-z]{2,3})(?:[-_]([a-z]{4}))?(?:[-_](?:[a-z]{2}|[0-9]{3}))?")
_TWO_LETTERS = {"eng": "en", "jpn": "ja", "cmn": "zh", "zho": "zh", "tha": "th", "tur": "tr", "deu": "de", "fra": "fr"}
_CHINESE = ("zh", "yue", "wuu", "nan", "hak")
_BY_CHARACTER = (*_CHINESE, "ja", "th", "lo", "km", "my", "bo")
_DOTTED_I = ("tr", "az")
_WIDE_FORMS = re.compile("[\uff01-\uffee]+")
_MIN_ENGLISH = 0.85
"""CMUdict serves where it has this fraction of the words."""


@dataclass(frozen=True)
class Language:
    """A language, by its code. Chinese also has its script, as in 'zh-Hant', and 'und' is an undetermined one."""

    tag: str = UNDETERMINED

    @staticmethod
    def of(texts: Sequence[str], code: str = "auto") -> "Language":
        """Return the language of some sentences, which is found from them unless ``code`` names it."""
        found = _TAG.fullmatch(identify(texts) if code == "auto" else code.lower())
        if not found:
            raise InputError(f"'{code}' is not the code of a language. Give one such as en, ja or mdw, or 'auto'.")
        code = _TWO_LETTERS.get(found[1], found[1])
        if code not in _CHINESE:
            return Language(code)
        return Language(f"{code}-{found[2].title() if found[2] in ('hans', 'hant') else chinese.script_of(texts)}")

    @property
    def code(self) -> str:
        """The code without a script."""
        return self.tag.partition("-")[0]

    @property
    def unit(self) -> str:
        """What an error rate counts: 'word' or 'character'."""
        return "character" if self.code in _BY_CHARACTER else "word"

    @property
    def numerals(self) -> str:
        """The code under which its numerals can be spelt out, or 'keep'."""
        return speller_for(self.code) or "keep"

    @property
    def has_own_spelling(self) -> bool:
        """Whether ``respell`` or ``prepare_case`` changes any text."""
        return self.code in (*_CHINESE, "ja", *_DOTTED_I)

    @property
    def lacks_analyser(self) -> bool:
        """Whether its words and readings need an extra that is not installed."""
        return self.code == "ja" and not japanese.has_analyser()

    def respell(self, text: str) -> str:
        """Give a text the language's usual forms: its own script, and letters and digits of the usual width."""
        if self.code in (*_CHINESE, "ja"):
            text = _WIDE_FORMS.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
        script = self.tag.partition("-")[2]
        return chinese.to_script(text, script) if script else text

    def prepare_case(self, text: str, case: str) -> str:
        """Put into ``case`` the letters for which the language has rules of its own."""
        if self.code not in _DOTTED_I or case == "keep":
            return text
        return text.replace("i", "İ") if case == "upper" else text.replace("I", "ı").replace("İ", "i")

    def lower(self, text: str) -> str:
        """Return a text in small letters, by the language's own rules."""
        return self.prepare_case(text, "lower").lower()

    def split(self, text: str) -> list[str]:
        """Return the words of a text. A script with no spaces and no analyser is cut into characters."""
        pieces = split_fields(join_words(split_fields(text)))
        if self.code == "ja" and japanese.has_analyser():
            return [word for piece in pieces for word in _analysed(piece)]
        return [cluster for piece in pieces for cluster in split_clusters(piece)]

    def pronouncer(self, counts: Counter[str]) -> str:
        """Return where these words' pronunciations come from: 'cmudict', 'unidic', 'pinyin' or 'letters'."""
        if self.code == "ja" and japanese.has_analyser():
            return "unidic"
        if self.code in _CHINESE:
            return "pinyin"
        return "cmudict" if self.code == "en" and english.coverage(counts) >= _MIN_ENGLISH else "letters"


def pronounce(word: str, source: str) -> list[Phones]:
    """Return the pronunciations of a word by itself, from a source that ``Language.pronouncer`` names."""
    if source == "cmudict":
        return english.pronounce(word)
    if source == "letters":
        return [phones for phones in [letters_of(word, tones=True)] if phones]
    return [phones for _, phones in pronounce_in_context([word], source)]


def pronounce_in_context(words: Sequence[str], source: str) -> Iterator[tuple[str, Phones]]:
    """Yield a sentence's words with their readings there, from 'unidic' or 'pinyin'. Some words may have none."""
    text = "".join(words)
    if source == "unidic":
        return _gather(words, japanese.analyse(text))
    return _gather(words, zip(text, chinese.pinyin_of(text), strict=True))


def _gather(words: Sequence[str], pieces: Iterable[tuple[str, Phones]]) -> Iterator[tuple[str, Phones]]:
    """A word has a reading if it is made of whole pieces that each have one."""
    by_start = {}
    end = 0
    for piece, phones in pieces:
        by_start[end] = (len(piece), phones)
        end += len(piece)
    end = 0
    for word in words:
        start = end
        end += len(word)
        reading: Phones = ()
        while start < end and start in by_start and by_start[start][1]:
            length, phones = by_start[start]
            reading += phones
            start += length
        if start == end:
            yield word, reading


def _analysed(piece: str) -> list[str]:
    return [word for word, _ in japanese.analyse(piece)] if UNSPACED.search(piece) else [piece]
