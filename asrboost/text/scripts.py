"""Writing systems: which one a text is in, and those that put no spaces between words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

_HAN_AND_KANA = "\u3005-\u3007\u3040-\u30ff\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003134f"
_SOUTH_EAST_ASIAN = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"
"""Thai, Lao, Burmese and Khmer."""
_UNSPACED = f"[{_HAN_AND_KANA}{_SOUTH_EAST_ASIAN}]"
UNSPACED = re.compile(_UNSPACED)
_GAP = re.compile(f"(?<={_UNSPACED}) (?={_UNSPACED})")
_WRITTEN_GAP = re.compile(
    f"(?<=[。、，？！；：]) |(?<=[{_HAN_AND_KANA}]) (?=[0-9A-Za-z])|(?<=[0-9A-Za-z%]) (?=[{_HAN_AND_KANA}])"
)
_LEADING_VOWELS = "เแโใไເແໂໃໄ"
"""Thai and Lao write these before the consonant that they follow in speech."""
_TRAILING_VOWELS = "ะาำະາຳ"
_STACKERS = "\u1039\u17d2"
"""Burmese and Khmer join the next consonant to the cluster with these."""


def count_scripts(texts: Iterable[str]) -> Counter[str]:
    """Count the letters by the first word of their names in Unicode, such as LATIN, CJK or HIRAGANA."""
    scripts: Counter[str] = Counter()
    for letter, count in Counter("".join(texts)).items():
        if letter.isalpha():
            scripts[unicodedata.name(letter, "?").partition(" ")[0]] += count
    return scripts


def join_words(words: Sequence[str]) -> str:
    """Write words as people do, with no space between two letters of a script that has none."""
    return _GAP.sub("", " ".join(words))


def join_written(words: Sequence[str]) -> str:
    """Join words that have their marks. Chinese and Japanese put no space after those, or around digits and names."""
    return _WRITTEN_GAP.sub("", join_words(words))


def split_clusters(word: str) -> list[str]:
    """Cut the unspaced scripts in a word into characters, each with its marks and vowels. Other runs stay whole."""
    if not UNSPACED.search(word):
        return [word]
    clusters = [word[0]]
    for letter in word[1:]:
        last = clusters[-1][-1]
        is_attached = unicodedata.category(letter)[0] == "M" or letter in _TRAILING_VOWELS
        if is_attached or last in _LEADING_VOWELS + _STACKERS or not UNSPACED.search(last + letter):
            clusters[-1] += letter
        else:
            clusters.append(letter)
    return clusters
