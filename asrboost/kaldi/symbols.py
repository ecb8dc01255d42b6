"""Symbol tables: ``words.txt`` and ``phones.txt``."""

import re
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_keyed_lines

_DISAMBIGUATION = re.compile(r"#.+")
MAX_PHONE_ID = 1 << 20


def read_symbols(name: str | Path) -> dict[int, str]:
    """Return the symbol of each id."""
    symbols: dict[int, str] = {}
    for place, symbol, number in read_keyed_lines(name):
        if not re.fullmatch(r"[0-9]{1,9}", number):
            raise InputError(f"{place}: expected a symbol and its id, as in 'HELLO 12'. Is this a symbol table?")
        if int(number) in symbols:
            raise InputError(f"{place}: id {number} is also {symbols[int(number)]}'s. Give each symbol its own.")
        symbols[int(number)] = symbol
    if not symbols:
        raise InputError(f"{name} is empty. Give a symbol table, such as a lang folder's words.txt.")
    return dict(sorted(symbols.items()))


def read_phones(name: str | Path) -> dict[int, str]:
    """Return the real phones: no epsilon, and no disambiguation symbols, which vary with the lexicon."""
    symbols = read_symbols(name)
    phones = {index: phone for index, phone in symbols.items() if index and not _DISAMBIGUATION.fullmatch(phone)}
    if not phones or max(phones) > MAX_PHONE_ID:
        raise InputError(f"{name} must give phones the ids 1 to {MAX_PHONE_ID:,}. Is it a phones.txt?")
    return phones


def check_same_phones(phones: dict[int, str], origin: str, other: Path) -> None:
    """Refuse ``other``, if it exists, unless it numbers the phones as ``origin`` does."""
    if other.exists() and (found := read_phones(other)) != phones:
        index = min(index for index in phones | found if phones.get(index) != found.get(index))
        raise InputError(
            f"phone {index} is {phones.get(index, 'absent')} in {origin} but {found.get(index, 'absent')} in "
            f"{other}. They come from different lang folders: use the one that the model was trained with."
        )
