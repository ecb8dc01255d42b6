"""Spell out numerals."""

import re
from contextlib import suppress

from num2words import CONVERTER_CLASSES, num2words

from asrboost.base.errors import InputError

_MAX_DIGITS = 15
_ENGLISH = re.compile(
    r"(?<!\w)([$£€])?(\d{1,3}(?:,\d{3})+(?!\d)|\d+)(?:\.(\d+))?(st|nd|rd|th|%)?(?!\w)"
    r"( +(?:thousand|[mb]illion|trillion)\b)?",
    re.ASCII | re.IGNORECASE,
)
_TIME = re.compile(r"(?<![\w:])(\d{1,2}):(\d\d)(?![\w:])", re.ASCII)
_DECADE = re.compile(r"(?<![\w$£€.,])['’]?((?:1[1-9]|20)\d0|[1-9]0)['’]?s(?!\w)", re.ASCII)
_WHOLE = re.compile(r"(?<!\w)(?<![0-9][.,:])[0-9]+(?!\w|[.,:][0-9])")
_WHOLE_IN_UNSPACED = re.compile(_WHOLE.pattern, re.ASCII)
_UNSPACED = ("ja", "th", "ko")
"""These write a counter or a particle right after a numeral."""
_SAFE_DIGITS = {"am": 6}
"""The speller never ends on some longer numbers of these languages."""
_CURRENCIES = {"$": "dollar", "£": "pound", "€": "euro"}


def speller_for(code: str) -> str | None:
    """Return the speller's name for a language, if it has that language."""
    name = {"kk": "kz", "nb": "no"}.get(code, code)
    return name if name in CONVERTER_CLASSES else None


def spell_numerals(text: str, language: str) -> str:
    """In English that covers decimals, ordinals, years, times, money and per cent. Elsewhere it is whole numbers."""
    if language not in CONVERTER_CLASSES:
        raise InputError(f"numerals cannot be spelt in '{language}'. Give a code such as en or de, or 'keep'.")
    if language != "en":
        pattern = _WHOLE_IN_UNSPACED if language in _UNSPACED else _WHOLE
        return pattern.sub(lambda found: _cardinal(found[0], language), text)
    return _ENGLISH.sub(_english, _DECADE.sub(_decade, _TIME.sub(_time, text)))


def _cardinal(digits: str, language: str) -> str:
    """A number that begins with 0, or is very long, or that the speller fails on, is said digit by digit."""
    if len(digits) == 1 or (digits[0] != "0" and len(digits) <= _SAFE_DIGITS.get(language, _MAX_DIGITS)):
        with suppress(ArithmeticError, LookupError, NotImplementedError, TypeError, ValueError):
            words = str(num2words(int(digits), lang=language))
            return _plain(words) if language == "en" else words
    return digits if len(digits) == 1 else " ".join(_cardinal(digit, language) for digit in digits)


def _decade(found: re.Match[str]) -> str:
    words = _plain(num2words(int(found[1]), to="year"))
    return f"{words[:-1]}ies" if words.endswith("y") else f"{words}s"


def _plain(words: str) -> str:
    return words.replace("-", " ").replace(",", "").replace(" and ", " ")


def _time(found: re.Match[str]) -> str:
    hour, minutes = found.groups()
    return f"{int(hour)} " + ("o'clock" if minutes == "00" else f"oh {minutes[1]}" if minutes[0] == "0" else minutes)


def _english(found: re.Match[str]) -> str:
    currency, written, decimals, suffix, scale = found.groups()
    digits = written.replace(",", "")
    if suffix and suffix != "%" and len(digits) <= _MAX_DIGITS:
        return _plain(num2words(int(digits), to="ordinal")) + (scale or "")
    if re.fullmatch(r"(1[1-9]|20)\d\d", found[0]):
        return _plain(num2words(int(digits), to="year"))
    words = [_cardinal(digits, "en")]
    has_cents = bool(currency and decimals and len(decimals) == 2 and not scale)
    if decimals and not has_cents:
        words += ["point", *(_cardinal(digit, "en") for digit in decimals)]
    if suffix == "%":
        words.append("percent")
    if scale:
        words.append(scale.strip())
    if currency:
        words.append(_CURRENCIES[currency] + ("" if words == ["one"] else "s"))
    if has_cents and int(decimals):
        words += [_cardinal(decimals.lstrip("0"), "en"), "cents"]
    return " ".join(words)
