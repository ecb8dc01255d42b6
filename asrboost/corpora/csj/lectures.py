"""What the large stand-in's speakers say: made-up words, with a real language's spread of frequencies."""

import random
from collections.abc import Iterator

from asrboost.corpora.csj.script import Line

_MORAE = (
    "アイウエオカキクケコガギグゲゴサシスセソザジズゼゾタチツテトダデド"
    "ナニヌネノハヒフヘホバビブベボマミムメモヤユヨラリルレロワ"
)
_TO_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ン") + 1)}
_FOLLOWS_HABIT = 0.6
"""So often, a word is one that the word before it favours."""
_FAVOURITES = 100
_UNIT_GOES_ON = 0.55


class Lectures:
    """A vocabulary whose frequent words are the short ones, and a source of text with habits for a trigram to learn."""

    def __init__(self, size: int, seed: int) -> None:
        chance = random.Random(seed)
        readings: dict[str, None] = {}
        while len(readings) < size:
            rank = len(readings)
            morae = chance.choices(_MORAE, k=1 + (rank >= 20) + (rank >= 500) + (rank >= 5000) * chance.randint(0, 2))
            readings["".join(morae) + chance.choice(["", "", "", "", "ン", "ー"])] = None
        self._lines = [Line(word := kana.translate(_TO_HIRAGANA), kana, "名詞", kana, word) for kana in readings]

    def utterances(self, chance: random.Random) -> Iterator[list[list[Line]]]:
        """Yield utterances without end. Each is some units, which short pauses separate, of about seven words."""
        rank = 0
        while True:
            units: list[list[Line]] = []
            while not units or (len(units) < 5 and chance.random() < _UNIT_GOES_ON):
                units.append([])
                for _ in range(chance.randint(2, 12)):
                    rank = self._next(rank, chance)
                    units[-1].append(self._lines[rank])
            yield units

    def _next(self, previous: int, chance: random.Random) -> int:
        """The rank is log-uniform, which is Zipf's law. The word before fixes where its favourites lie."""
        place = chance.random()
        if chance.random() < _FOLLOWS_HABIT:
            favourite = int(_FAVOURITES ** (place**2))
            place = (previous * 0.618033989 + favourite * 0.414213562) % 1
        return int((len(self._lines) + 1) ** place) - 1
