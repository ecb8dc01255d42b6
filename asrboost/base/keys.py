"""The keys of tables: those that repeat, and keys as file names."""

from asrboost.base.errors import InputError
from asrboost.base.source import MAX_WORD_BYTES


class DuplicateKeyError(InputError):
    """A table has two entries under one key."""


def file_name(key: str, suffix: str) -> str:
    """Return a file name that stays inside its folder, whatever the key."""
    return key.replace("%", "%25").replace("/", "%2F") + suffix


class SeenKeys:
    """A set of keys that holds ``u-1``, ``u-2`` … ``u-1000`` as one count, so N-best tables stream."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._others: set[str] = set()

    def add(self, key: str, place: str) -> None:
        if 4 * len(key) > MAX_WORD_BYTES and len(key.encode(errors="replace")) > MAX_WORD_BYTES:
            raise InputError(f"{place}: the key is longer than 64 KiB. Is a space missing after it?")
        stem, _, digits = key.rpartition("-")
        ranked = bool(stem) and digits.isascii() and digits.isdigit() and digits[0] != "0" and len(digits) < 10
        rank, count = (int(digits), self._counts.get(stem, 0)) if ranked else (0, -2)
        if rank <= count or key in self._others:
            raise DuplicateKeyError(f"{place}: duplicate key {key}. Keep one entry for each key.")
        if rank == count + 1:
            self._counts[stem] = rank
        else:
            self._others.add(key)
