"""Find where a hypothesis repeats itself, and cut its loops."""

from collections import Counter
from itertools import groupby
from operator import eq

from asrboost.text.scripts import UNSPACED

_MIN_REPEATS = 8
_MIN_LOOP_WORDS = 16
_MAX_PHRASE_WORDS = 12
_MIN_LOOP_CHARACTERS = 24
_MAX_PHRASE_CHARACTERS = 40
_LONGEST_WORD = 64
"""In a script with spaces, only a longer word than this can be a loop by itself."""
_ECHO_CHARACTERS = 12


def ends_in_echo(text: str) -> bool:
    """Tell whether the last dozen characters of a text also stand earlier in it."""
    text = text.casefold()
    return len(text) > _ECHO_CHARACTERS and text[-_ECHO_CHARACTERS:] in text[:-1]


def without_loop(text: str) -> str:
    """Keep only once a phrase that comes again and again. Where the text ends so, its last word may be cut off."""
    words = text.split()
    if len(kept := _collapsed(words, _MAX_PHRASE_WORDS, _MIN_LOOP_WORDS)) < len(words):
        return " ".join(kept)
    if words and (len(words[-1]) > _LONGEST_WORD or UNSPACED.search(words[-1])):
        characters = list(text.rstrip())
        if len(kept := _collapsed(characters, _MAX_PHRASE_CHARACTERS, _MIN_LOOP_CHARACTERS)) < len(characters):
            return "".join(kept)
    return text


def _collapsed(units: list[str], longest: int, shortest_loop: int) -> list[str]:
    while loop := _find_loop(units, longest, shortest_loop):
        start, length, end = loop
        rest = units[end - (end - start) % length :] if end < len(units) - 1 else []
        units = units[: start + length] + rest
    return units


def _find_loop(units: list[str], longest: int, shortest_loop: int) -> tuple[int, int, int] | None:
    """Return where a loop starts, the length of its phrase, and where it ends."""
    if len(units) < shortest_loop or max(Counter(units).values()) < _MIN_REPEATS - 1:
        return None
    for length in range(1, min(longest, len(units) // _MIN_REPEATS) + 1):
        start = 0
        for repeats, run in groupby(map(eq, units, units[length:])):
            count = len(list(run))
            end = start + count + length
            # A last unit that differs may be the phrase's next, cut off.
            if repeats and end + (end == len(units) - 1) - start >= max(_MIN_REPEATS * length, shortest_loop):
                return start, length, end
            start += count
    return None
