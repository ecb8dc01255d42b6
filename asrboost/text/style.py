"""The style of a text: its letter case, punctuation and numerals."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from asrboost.base.textfile import split_fields
from asrboost.text.identify import UNDETERMINED
from asrboost.text.language import Language
from asrboost.text.normalise import normalise
from asrboost.text.numerals import spell_numerals

_COMMON = 0.02
"""A text has a trait of style if this fraction of its sentences has it."""
_CASE_SAMPLE = 5000
_TAG = re.compile(r"<[^>]*>|\[[^\]]*\]|!SIL")
_WHOLE_TAG = re.compile(r"(?<!\S)(<[^\s>]+>|\[[^\s\]]+\]|!SIL)(?!\S)")
_LETTER = r"[^\s!-/:-@\[-^`{-~]"
"""Unlike \\w, this covers the vowel signs and accents that end many letters."""
_PUNCTUATION = re.compile(rf"[?!,;:。、，？！\"“”«»¿¡।॥،؛؟۔።፣։។။](?!\d)|{_LETTER}{{2}}\.(\s|$)")
_HYPHEN = re.compile(rf"(?<={_LETTER})-(?=\w)")
_NUMERAL = re.compile(r"\b[0-9]+\b")


@dataclass(frozen=True)
class Style:
    """What is done to a text. The default changes nothing."""

    case: str = "keep"
    punctuation: bool = True
    hyphens: bool = True
    numerals: str = "keep"
    """The code of the language in which numerals are spelt out, or 'keep'."""
    locale: str = UNDETERMINED
    """The language whose script and rules of case hold."""
    tokenise: bool = False
    """Whether a script with no spaces is split into that language's words."""
    unicode: str = "keep"
    """Unicode's normal form, 'NFC' or 'NFD', or 'keep'."""

    def words(self, text: str) -> list[str]:
        """Return a text's words in this style. A tag such as [noise] keeps its brackets."""
        if self == Style():
            return split_fields(text)
        words = []
        for index, part in enumerate(_WHOLE_TAG.split(text)):
            words += [normalise(part, self.case, True)] if index % 2 else self._plain_words(part)
        return words

    def for_references(self, references: Sequence[str]) -> "Style":
        """Leave out the changes to what the references do not commonly have, so that their rare marks stay."""
        texts = [_TAG.sub("", text) for text in references]
        return Style(
            "keep" if case_of(texts) in (None, self.case) else self.case,
            self.punctuation or _frequency(_PUNCTUATION, texts) < _COMMON,
            self.hyphens or not _frequency(_HYPHEN, texts),
            self.numerals if _frequency(_NUMERAL, texts) else "keep",
            self.locale if self.case != "keep" and case_of(texts) not in (None, self.case) else UNDETERMINED,
            unicode="keep" if self.unicode != "NFC" or _is_composed(texts) else "NFC",
        )

    def _plain_words(self, text: str) -> list[str]:
        language = Language(self.locale)
        if self.unicode != "keep":
            text = unicodedata.normalize("NFC", text)
        text = language.respell(text)
        if self.numerals != "keep":
            text = spell_numerals(text, self.numerals)
        if not self.hyphens:
            text = _HYPHEN.sub(" ", text)
        text = normalise(language.prepare_case(text, self.case), self.case, self.punctuation)
        words = language.split(text) if self.tokenise else split_fields(text)
        return [unicodedata.normalize("NFD", word) for word in words] if self.unicode == "NFD" else words

    def describe(self) -> str:
        changes = {
            f"put in {self.case} case": self.case != "keep",
            "stripped of punctuation": not self.punctuation,
            "split at hyphens": not self.hyphens,
            f"with numerals spelt out in '{self.numerals}'": self.numerals != "keep",
            f"spelt as in '{self.locale}'": Language(self.locale).has_own_spelling,
            "split into words": self.tokenise,
            f"put in Unicode's form {self.unicode}": self.unicode != "keep",
        }
        return ", ".join(change for change, is_made in changes.items() if is_made) or "left as it is"


def plain_style(language: Language, texts: Sequence[str]) -> Style:
    """Return the style in which a language's errors are counted. Texts that are all in capitals keep those."""
    case = "upper" if case_of([_TAG.sub("", text) for text in texts]) == "upper" else "lower"
    return Style(case, False, False, language.numerals, language.tag, language.unit == "character", "NFC")


def common_style(
    references: Sequence[str], hypotheses: Sequence[str], language: Language, runners_up: Iterable[str] = ()
) -> Style:
    """Return the style that takes away whatever only one side has. Where it can be, that is the references' own.

    ``hypotheses`` are the best of their lists, and ``runners_up`` are the others.
    """
    sides = [[_TAG.sub("", text) for text in texts] for texts in (references, hypotheses)]
    cases = [case_of(texts) for texts in sides]
    case = cases[1] if cases[0] == "mixed" else cases[0]
    if cases[0] == cases[1] or None in cases:
        case = "keep"
    punctuation = not (_differ(_PUNCTUATION, *sides) or _has_stray_marks(sides[0], chain(hypotheses, runners_up)))
    # A recogniser that writes prose may write a hyphen or a numeral in any later list, even if these have none.
    writes_prose = (cases[1] == "mixed" and case != "keep") or not punctuation
    lacks = {trait: not any(map(trait.search, sides[0])) for trait in (_HYPHEN, _NUMERAL)}
    hyphens = not (lacks[_HYPHEN] and writes_prose)
    spelt = (lacks[_NUMERAL] and writes_prose) or _differ(_NUMERAL, *sides)
    if spelt and cases == ["upper", "upper"]:  # Numerals are spelt in small letters.
        case = "upper"
    has_two_scripts = "-" in language.tag and any(language.respell(text) != text for text in hypotheses)
    is_respelt = language.has_own_spelling and (case != "keep" or writes_prose or has_two_scripts)
    return Style(
        str(case),
        punctuation,
        hyphens,
        language.numerals if spelt else "keep",
        language.tag if is_respelt else UNDETERMINED,
        unicode=_unicode_form(references, hypotheses),
    )


def style_toward(references: Sequence[str], texts: Sequence[str]) -> Style:
    """Return what can be done to other text to make it like the references, which stay as they are."""
    style = common_style(references, texts, Language())
    for_references = style.for_references(references)
    return Style(
        style.case if for_references.case == "keep" else "keep",
        style.punctuation or not for_references.punctuation,
        style.hyphens,
        unicode=style.unicode,
    )


def case_converter(vocabulary: Sequence[str]) -> Callable[[str], str] | None:
    """Return what puts a word in the letter case of a vocabulary's first words, if nearly all those have one case."""
    words = [word for word in vocabulary[:_CASE_SAMPLE] if word[0].isalpha() and word.upper() != word.lower()]
    for convert in (str.upper, str.lower):
        if words and sum(word == convert(word) for word in words) > (1 - _COMMON) * len(words):
            return convert
    return None


def case_of(texts: Sequence[str]) -> str | None:
    """Return 'upper', 'lower' or 'mixed', or None for a script that has no case."""
    cased = [text for text in texts if text.upper() != text.lower()]
    if len(cased) <= len(texts) / 2:
        return None
    for case, is_so in (("upper", str.isupper), ("lower", str.islower)):
        if sum(map(is_so, cased)) >= (1 - _COMMON) * len(cased):
            return case
    return "mixed"


def _is_composed(texts: Sequence[str]) -> bool:
    return all(unicodedata.is_normalized("NFC", text) for text in texts)


def _unicode_form(references: Sequence[str], hypotheses: Sequence[str]) -> str:
    """Return the references' form, if the hypotheses are not in it."""
    for form in ("NFC", "NFD"):
        if all(unicodedata.is_normalized(form, text) for text in references):
            return "keep" if all(unicodedata.is_normalized(form, text) for text in hypotheses) else form
    return "NFC"


def _has_stray_marks(references: Sequence[str], hypotheses: Iterable[str]) -> bool:
    """Tell whether any hypothesis has punctuation, though the references have no mark that stripping would take."""
    is_bare = all(normalise(text, "keep", False) == text for text in references)
    return is_bare and any(_PUNCTUATION.search(_TAG.sub("", text)) for text in hypotheses)


def _frequency(trait: re.Pattern[str], texts: Sequence[str]) -> float:
    return sum(map(bool, map(trait.search, texts))) / max(len(texts), 1)


def _differ(trait: re.Pattern[str], *sides: Sequence[str]) -> bool:
    """Tell whether a trait is common on one side, and has less than a tenth of that frequency on the other."""
    rare, frequent = sorted(_frequency(trait, texts) for texts in sides)
    return frequent >= _COMMON and rare < frequent / 10
