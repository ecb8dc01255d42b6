"""Write a recogniser's words as the prose that a pretrained model has read."""

from collections.abc import Sequence


def as_prose(words: Sequence[str]) -> str:
    """Return a sentence with a capital and a full stop. Words in mixed case are taken to be prose already."""
    text = " ".join(words)
    if text not in (text.upper(), text.lower()):
        return text
    lower = " ".join("I" if word in ("I", "i") else word.lower() for word in words)
    return f"{lower[:1].upper()}{lower[1:]}" + ("" if lower.endswith((".", "?", "!")) else ".")
