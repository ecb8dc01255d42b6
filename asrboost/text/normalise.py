"""Bring a recogniser's text to the style of the references."""

import unicodedata


def normalise(text: str, case: str, punctuation: bool) -> str:
    """Put the text in ``case``, which is 'upper', 'lower' or 'keep'.

    Without ``punctuation``, a mark stays only inside a word or a number, as in it's, re-use and 3.5.
    """
    if not punctuation:
        text = _without_punctuation(text.replace("’", "'"))
    if case == "upper":
        return text.upper()
    if case == "lower":
        return text.lower()
    return text


def _without_punctuation(text: str) -> str:
    padded = f" {text} "
    characters = []
    for before, character, after in zip(padded, text, padded[2:], strict=False):
        characters.append(" " if _is_removable(before, character, after) else character)
    return "".join(characters)


def _is_removable(before: str, character: str, after: str) -> bool:
    if not unicodedata.category(character).startswith("P"):
        return False
    if character in ".,:/":
        return not (before.isdigit() and after.isdigit())
    return not (character in "'-" and before.isalnum() and after.isalnum())
