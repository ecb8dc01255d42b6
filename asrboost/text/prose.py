"""Write a recogniser's words as the prose that a pretrained model has read."""

from collections.abc import Sequence

from asrboost.text.scripts import count_scripts, join_words

_FULL_STOPS = {
    "CJK": "。",
    "HIRAGANA": "。",
    "KATAKANA": "。",
    "DEVANAGARI": "।",
    "BENGALI": "।",
    "THAI": "",
    "LAO": "",
}


def as_prose(words: Sequence[str]) -> str:
    """Return a sentence with a capital and a full stop. Words in mixed case are taken to be prose already."""
    text = join_words(words)
    if text not in (text.upper(), text.lower()):
        return text
    lower = join_words(["I" if word in ("I", "i") else word.lower() for word in words])
    return f"{lower[:1].upper()}{lower[1:]}" + ("" if lower.endswith(tuple(".?!。？！।؟")) else full_stop_of([lower]))


def full_stop_of(words: Sequence[str]) -> str:
    """Return the mark that ends a sentence in these words' script. Some scripts have none."""
    scripts = count_scripts(words)
    return _FULL_STOPS.get(max(scripts, key=scripts.__getitem__, default=""), ".")
