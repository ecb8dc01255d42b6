"""Letters as phones, for a language that has no dictionary here."""

import re
import unicodedata

_TONES_AND_STRESS = "\u0300\u0301\u0302\u0304\u0309\u030c"
_CHANGED_BY_ACCENTS = "cdglrstz"
"""On these consonants such an accent makes another sound, as in č and ś."""
_PARTS_OF_LETTERS = (7, 8)
"""The combining classes of the nukta, and of the voicing marks of kana."""
_VOWEL_SIGNS = (84, 91, 103, 118, 129, 130, 132)
"""The combining classes of those vowels of Telugu, Thai, Lao and Tibetan that have one."""
_SYLLABLE = re.compile(r"(?:(?:ETHIOPIC|YI|VAI) SYLLABLE|CHEROKEE(?: SMALL)? LETTER|CANADIAN SYLLABICS) (.+)")


def letters_of(word: str, tones: bool = False) -> tuple[str, ...]:
    """Return a phone for each letter, in lower case. Syllables are romanised.

    With ``tones``, a mark of tone or stress becomes a final digit, as in Kaldi's phone sets. Otherwise it is left out.
    """
    letters: list[str] = []
    digits: dict[int, int] = {}
    for character in unicodedata.normalize("NFD", word.lower()):
        kind = unicodedata.combining(character)
        if kind and kind not in _VOWEL_SIGNS:
            if letters and _changes_sound(letters[-1], character):
                letters[-1] = unicodedata.normalize("NFC", letters[-1] + character)
            elif tones and character in _TONES_AND_STRESS:
                digits[len(letters) - 1] = _TONES_AND_STRESS.index(character) + 1
        elif unicodedata.category(character)[0] in "LM":
            letters += _romanise(character)
    return tuple(f"{letter}{digits.get(place, '')}" for place, letter in enumerate(letters))


def bare_letters_of(word: str) -> tuple[str, ...]:
    """Return the letters with none of their marks, as a lexicon that lacks the marked ones has them."""
    plain = unicodedata.normalize("NFD", word.lower())
    return tuple(
        letter for letter in plain if unicodedata.category(letter)[0] in "LM" and not unicodedata.combining(letter)
    )


def _changes_sound(letter: str, mark: str) -> bool:
    if mark in _TONES_AND_STRESS:
        return letter in _CHANGED_BY_ACCENTS
    return "\u0300" <= mark <= "\u036f" or unicodedata.combining(mark) in _PARTS_OF_LETTERS


def _romanise(letter: str) -> list[str]:
    """A syllabary has hundreds of letters, whose names in Unicode spell their consonants and vowels."""
    found = _SYLLABLE.fullmatch(unicodedata.name(letter, ""))
    return re.findall("[^aeiou]+|[aeiou]+", found[1].split()[-1].lower()) if found else [letter]
