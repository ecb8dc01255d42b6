"""Bring a recogniser's text to the style of the references."""

import unicodedata


def normalise(text: str, case: str, punctuation: bool) -> str:
    """Without ``punctuation``, a mark stays only inside a word or a number, as in it's, re-use and 3.5."""
    if not punctuation:
        padded = f" {text} "
        text = "".join(
            " " if _is_loose(*triple) else triple[1] for triple in zip(padded, text, padded[2:], strict=False)
        )
    return text.upper() if case == "upper" else text.lower() if case == "lower" else text


def _is_loose(before: str, character: str, after: str) -> bool:
    if not unicodedata.category(character).startswith("P"):
        return False
    if character in ".,:/":
        return not (before.isdigit() and after.isdigit())
    return not (character in "'’-" and before.isalnum() and after.isalnum())
