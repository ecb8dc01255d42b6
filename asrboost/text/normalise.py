"""Bring a recogniser's text to the style of the references."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u00ad\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
"""Soft hyphens and marks of direction. The joiners stay, since some scripts spell with them."""
_NO_LETTER = re.compile(r"[^\w ]|_")
_WITHIN_WORDS = "'-·׳״"


def normalise(text: str, case: str, punctuation: bool) -> str:
    """Put the text in ``case``, which is 'upper', 'lower' or 'keep'.

    Without ``punctuation``, a mark stays only inside a word or a number, as in it's, re-use and 3.5.
    """
    if not punctuation:
        text = _without_punctuation(without_invisibles(text).replace("’", "'").replace("\u2010", "-"))
    if case == "upper":
        return text.upper()
    if case == "lower":
        return text.lower()
    return text


def without_invisibles(text: str) -> str:
    """Take out soft hyphens and marks of direction. Stripping the punctuation then moves no other character."""
    return _INVISIBLE.sub("", text)


def _without_punctuation(text: str) -> str:
    padded = f" {text} "

    def replacement(found: re.Match[str]) -> str:
        return " " if _is_removable(*padded[found.start() : found.start() + 3]) else found[0]

    return _NO_LETTER.sub(replacement, text)


def _is_removable(before: str, character: str, after: str) -> bool:
    if character.isspace() or character == "\u200b":
        return True
    if not unicodedata.category(character).startswith("P"):
        return False
    if character in ".,:/":
        return not (before.isdigit() and after.isdigit())
    ends_letter = before.isalnum() or unicodedata.category(before).startswith("M")
    return not (character in _WITHIN_WORDS and ends_letter and after.isalnum())
