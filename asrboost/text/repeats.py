"""Cut a hypothesis that repeats itself without end."""

_MIN_REPEATS = 8
_MIN_LOOP_WORDS = 16
_MAX_PHRASE_WORDS = 12


def without_loop(text: str) -> str:
    """If the text ends in a phrase that comes again and again, keep that phrase once. Its last word may be cut off."""
    words = text.split()
    for length in range(1, min(_MAX_PHRASE_WORDS, len(words) // _MIN_REPEATS) + 1):
        start = len(words) - 1 - length
        while start > 0 and words[start - 1] == words[start - 1 + length]:
            start -= 1
        if len(words) - start >= max(_MIN_REPEATS * length, _MIN_LOOP_WORDS):
            return " ".join(words[: start + length])
    return text
