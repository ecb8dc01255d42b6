"""Match the ids of a trn file with other tables' keys. ESPnet writes SPEAKER-UTT there, and UTT everywhere else."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from asrboost.base.errors import InputError

T = TypeVar("T")


class TrnId(str):
    """An id that was read from a trn file. Only such an id may have a speaker before it."""

    __slots__ = ()


def has_trn_ids(keys: Iterable[str]) -> bool:
    """Tell whether any of the keys comes from a trn file."""
    return any(isinstance(key, TrnId) for key in keys)


def match_ids(texts: Mapping[str, T], keys: Collection[str]) -> dict[str, T]:
    """Return ``texts`` under the ids that ``keys`` gives the same utterances. Either may come from a trn file."""
    names = _without_speakers(texts, keys)
    if names:
        names |= _guess_others(names, texts, keys)
    else:
        names = {short: full for full, short in _without_speakers(keys, texts).items()}
    return {names.get(key, key): value for key, value in texts.items()}


def _without_speakers(ids: Collection[str], keys: Collection[str]) -> dict[str, str]:
    """Map each trn id that is no key to the longest key that follows a hyphen in it."""
    free = set(keys).difference(ids)
    owners: dict[str, str] = {}
    for full in ids:
        if not isinstance(full, TrnId) or full in keys:
            continue
        short = full.partition("-")[2]
        while short and short not in free:
            short = short.partition("-")[2]
        if short in owners:
            raise InputError(
                f"the trn ids {owners[short]} and {full} could both mean the utterance {short}. Give each utterance "
                "the same id in both files."
            )
        if short:
            owners[short] = full
    return {full: short for short, full in owners.items()}


def _guess_others(names: dict[str, str], ids: Collection[str], keys: Collection[str]) -> dict[str, str]:
    """Drop the speaker from the ids that match no key too, if all known speakers have one number of hyphens."""
    hyphens = {full.count("-") - short.count("-") for full, short in names.items()}
    if len(hyphens) != 1:
        return {}
    count = hyphens.pop()
    taken = {*keys, *ids}
    guesses = {}
    for full in ids:
        short = full.split("-", count)[-1]
        if full not in names and full not in keys and short and short not in taken:
            guesses[full] = short
            taken.add(short)
    return guesses
