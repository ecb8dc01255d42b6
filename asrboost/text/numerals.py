"""Spell out numerals."""

import re

from num2words import CONVERTER_CLASSES, num2words

from asrboost.base.errors import InputError

_MAX_DIGITS = 15
_ENGLISH = re.compile(
    r"(?<!\w)([$£€])?(\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.(\d+))?(st|nd|rd|th|%)?(?!\w)", re.ASCII | re.IGNORECASE
)
_TIME = re.compile(r"(?<![\w:])(\d{1,2}):(\d\d)(?![\w:])", re.ASCII)
_WHOLE = re.compile(r"(?<!\w)[0-9]+(?!\w)")
_CURRENCIES = {"$": "dollar", "£": "pound", "€": "euro"}


def spell_numerals(text: str, language: str) -> str:
    """In English that covers decimals, ordinals, years, times, money and per cent. Elsewhere it is whole numbers."""
    if language not in CONVERTER_CLASSES:
        raise InputError(f"numerals cannot be spelt in '{language}'. Give a code such as en or de, or 'keep'.")
    if language != "en":
        return _WHOLE.sub(lambda found: _cardinal(found[0], language), text)
    return _ENGLISH.sub(_english, _TIME.sub(_time, text))


def _cardinal(digits: str, language: str) -> str:
    """A number that begins with 0, or is very long, is said digit by digit."""
    if len(digits) > 1 and (digits[0] == "0" or len(digits) > _MAX_DIGITS):
        return " ".join(_cardinal(digit, language) for digit in digits)
    words = str(num2words(int(digits), lang=language))
    return _plain(words) if language == "en" else words


def _plain(words: str) -> str:
    return words.replace("-", " ").replace(",", "").replace(" and ", " ")


def _time(found: re.Match[str]) -> str:
    hour, minutes = found.groups()
    return f"{int(hour)} " + ("o'clock" if minutes == "00" else f"oh {minutes[1]}" if minutes[0] == "0" else minutes)


def _english(found: re.Match[str]) -> str:
    currency, written, decimals, suffix = found.groups()
    digits = written.replace(",", "")
    if suffix and suffix != "%" and len(digits) <= _MAX_DIGITS:
        return _plain(num2words(int(digits), to="ordinal"))
    if re.fullmatch(r"(1[1-9]|20)\d\d", found[0]):
        return _plain(num2words(int(digits), to="year"))
    words = [_cardinal(digits, "en")]
    if currency:
        words.append(_CURRENCIES[currency] + ("" if digits == "1" else "s"))
    if decimals and currency and len(decimals) == 2:
        words += [_cardinal(decimals.lstrip("0"), "en"), "cents"] if int(decimals) else []
    elif decimals:
        words[1:1] = ["point", *(_cardinal(digit, "en") for digit in decimals)]
    if suffix == "%":
        words.append("percent")
    return " ".join(words)
