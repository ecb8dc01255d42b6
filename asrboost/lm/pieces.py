"""Cut rare words into pieces, so that a search can write words that the training text lacks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

GOES_ON = "@@"
"""It ends a piece that is not the last of its word. A last piece has no mark, so it may be a word by itself too."""
Pieces = tuple[str, ...]


def learn_pieces(words: Iterable[str], merges: int) -> dict[str, Pieces]:
    """Cut each word by byte-pair encoding (Sennrich et al., 2016) over the distinct words.

    A letter keeps its tones and other marks. A pair must be in two words to be merged.
    """
    cuts = {word: _letters(word) for word in words}
    counts: Counter[tuple[str, str]] = Counter()
    homes: dict[tuple[str, str], set[str]] = {}

    def count(word: str, change: int) -> None:
        for pair in pairwise(cuts[word]):
            counts[pair] += change
            homes.setdefault(pair, set()).add(word)

    for word in sorted(cuts):
        count(word, 1)
    for _ in range(merges):
        best = max(counts, key=lambda pair: (counts[pair], pair), default=None)
        if best is None or counts[best] < 2:
            break
        for word in homes.pop(best):
            count(word, -1)
            cuts[word] = _merged(cuts[word], best)
            count(word, 1)
    return cuts


def join_pieces(tokens: Sequence[str]) -> list[str]:
    """Return the words that some pieces and whole words spell."""
    return f"{' '.join(tokens)} ".replace(f"{GOES_ON} ", "").split()


def _letters(word: str) -> Pieces:
    letters = [word[0]]
    for character in word[1:]:
        if character.isalpha() and any(map(str.isalpha, letters[-1])):
            letters.append(character)
        else:  # A mark or an apostrophe has no sound by itself.
            letters[-1] += character
    return (*(letter + GOES_ON for letter in letters[:-1]), letters[-1])


def _merged(pieces: Pieces, pair: tuple[str, str]) -> Pieces:
    merged: list[str] = []
    for piece in pieces:
        if merged and (merged[-1], piece) == pair:
            merged[-1] = merged[-1].removesuffix(GOES_ON) + piece
        else:
            merged.append(piece)
    return tuple(merged)
