"""Cut a hypothesis that repeats itself without end."""

from collections.abc import Sequence

from asrboost.text.scripts import UNSPACED

_MIN_REPEATS = 8
_MIN_LOOP_WORDS = 16
_MAX_PHRASE_WORDS = 12
_MIN_LOOP_CHARACTERS = 24
_MAX_PHRASE_CHARACTERS = 40
_LONGEST_WORD = 64
"""In a script with spaces, only a longer word than this can be a loop by itself."""


def without_loop(text: str) -> str:
    """If the text ends in a phrase that comes again and again, keep that phrase once. Its last word may be cut off."""
    words = text.split()
    if end := _end_of_first_phrase(words, _MAX_PHRASE_WORDS, _MIN_LOOP_WORDS):
        return " ".join(words[:end])
    if words and (len(words[-1]) > _LONGEST_WORD or UNSPACED.search(words[-1])):
        characters = text.rstrip()
        if end := _end_of_first_phrase(characters, _MAX_PHRASE_CHARACTERS, _MIN_LOOP_CHARACTERS):
            return characters[:end]
    return text


def _end_of_first_phrase(units: Sequence[str], longest: int, shortest_loop: int) -> int | None:
    for length in range(1, min(longest, len(units) // _MIN_REPEATS) + 1):
        start = len(units) - 1 - length
        while start > 0 and units[start - 1] == units[start - 1 + length]:
            start -= 1
        if len(units) - start >= max(_MIN_REPEATS * length, shortest_loop):
            return start + length
    return None
