"""Japanese words and their readings, from MeCab with UniDic."""

from functools import cache
from importlib.util import find_spec
from typing import Any

from asrboost.text.kana import phones_of

Phones = tuple[str, ...]
_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}


@cache
def has_analyser() -> bool:
    """Tell whether the extra 'languages' is installed."""
    return bool(find_spec("fugashi") and find_spec("unidic_lite"))


def analyse(text: str) -> list[tuple[str, Phones]]:
    """Return each word with its phones in this sentence. A word with no known reading has none."""
    words = []
    for word in _tagger()(text):
        reading = word.feature.pron if word.feature.pron not in (None, "", "*") else word.surface
        words.append((word.surface, read_kana(reading)))
    return words


def read_kana(kana: str) -> Phones:
    """Return the phones of hiragana or katakana, or none for anything else."""
    katakana = kana.translate(_TO_KATAKANA)
    # An ending that the analyser takes for a word may be a small tsu alone.
    return ("q",) if katakana == "ッ" else tuple(phones_of(katakana) or ())


@cache
def _tagger() -> Any:
    import fugashi
    import unidic_lite

    return fugashi.Tagger(f'-r "{unidic_lite.DICDIR}/mecabrc" -d "{unidic_lite.DICDIR}"')
