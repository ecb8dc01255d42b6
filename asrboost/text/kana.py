"""From katakana to the phones of Kaldi's CSJ recipe."""

import re

_VOWELS = "aiueo"
_ROWS = {
    "": "アイウエオ",
    "k": "カキクケコ",
    "g": "ガギグゲゴ",
    "s": "サシスセソ",
    "z": "ザジズゼゾ",
    "t": "タチツテト",
    "d": "ダヂヅデド",
    "n": "ナニヌネノ",
    "h": "ハヒフヘホ",
    "b": "バビブベボ",
    "p": "パピプペポ",
    "m": "マミムメモ",
    "r": "ラリルレロ",
    "y": "ヤ ユ ヨ",
    "w": "ワ    ",
}
_PLAIN = {kana: f"{row} {vowel}" for row, five in _ROWS.items() for kana, vowel in zip(five, _VOWELS, strict=True)}
_PLAIN |= {"シ": "sh i", "ジ": "j i", "チ": "ch i", "ツ": "ts u", "ヂ": "j i", "ヅ": "z u", "フ": "f u", "ヴ": "b u"}
_PLAIN |= {"ヲ": "o", "ン": "N", "ッ": "q"}
_SMALL = dict(zip("ァィゥェォヮャュョ", "aiueoaauo", strict=True))
# A small ya, yu or yo palatalises the consonant before it. These do otherwise, or are not regular.
_GLIDES = {"sh": "sh", "j": "j", "ch": "ch", "f": "hy"} | {consonant: consonant + "y" for consonant in "kgnhbpmr"}
_IRREGULAR = {"ヂュ": "dy u", "デュ": "d u", "テュ": "ts u", "イェ": "i e", "スィ": "sh i", "ズィ": "j i"}


def phones_of(kana: str) -> list[str] | None:
    """Return the phones of a reading, or None for anything that is not pronounceable katakana."""
    phones: list[str] = []
    for mora in re.findall(f".[{''.join(_SMALL)}]*", kana):
        if mora == "ー" and phones:
            phones[-1] += ":" if phones[-1] in _VOWELS else ""
        elif spelt := _spell(mora):
            phones += spelt.split()
        else:
            return None
    return phones if phones not in ([], ["q"]) else None


def _spell(mora: str) -> str | None:
    if mora in _IRREGULAR or len(mora) == 1:
        return _IRREGULAR.get(mora) or _PLAIN.get(mora)
    if len(mora) > 2 or " " not in _PLAIN.get(mora[0], ""):
        return None
    consonant = "w" if mora[0] == "ウ" else _PLAIN[mora[0]].split(" ")[0]
    consonant = _GLIDES.get(consonant, "") if mora[1] in "ャュョ" else consonant
    return f"{consonant} {_SMALL[mora[1]]}" if consonant else None
