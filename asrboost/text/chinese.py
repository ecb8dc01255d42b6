"""Chinese: pinyin, and simplified and traditional characters."""

import logging
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any

Phones = tuple[str, ...]
log = logging.getLogger(__name__)


def pinyin_of(text: str) -> list[Phones]:
    """Return the initial and the final of each character in this context, without tones. Other letters have none."""
    from pypinyin import lazy_pinyin
    from pypinyin.contrib.tone_convert import to_finals, to_initials

    syllables = lazy_pinyin(text, errors=lambda others: [""] * len(others))  # type: ignore[arg-type, return-value]
    readings = []
    for syllable in syllables:
        # An interjection such as 'ng' has neither part.
        parts = [to_initials(syllable), to_finals(syllable)] if syllable else []
        readings.append(tuple(filter(None, parts if any(parts) else [syllable])))
    return readings


def script_of(texts: Sequence[str]) -> str:
    """Return 'Hans' or 'Hant', by which of the two older character sets lacks fewer of the text's characters."""
    text = "".join(texts)
    lacking = [text.encode(charset, "replace").count(b"?") for charset in ("gb2312", "big5")]
    return "Hant" if lacking[0] > lacking[1] else "Hans"


def to_script(text: str, script: str) -> str:
    """Write a sentence in 'Hans' or 'Hant'."""
    # Some characters belong to both, so traditional text would itself be changed by a conversion.
    if script == "Hant" and not any(_is_only_simplified(character) for character in text):
        return text
    converter = _converter("t2s" if script == "Hans" else "s2tw")
    return converter.convert(text) if converter else text


def _is_only_simplified(character: str) -> bool:
    return bool(character.encode("gb2312", "ignore")) and not character.encode("big5", "ignore")


@cache
def _converter(direction: str) -> Any:
    if not find_spec("opencc"):
        log.warning("simplified and traditional characters stay apart. To join them, install asrboost[languages]")
        return None
    from opencc import OpenCC

    return OpenCC(f"{direction}.json")
