"""The classes that phones fall into."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asrboost.base.arrays import Array, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle
from asrboost.base.versions import whole
from asrboost.kaldi.lang import Lang, without_position
from asrboost.kaldi.symbols import MAX_PHONE_ID

SILENCE = 0


@dataclass(frozen=True)
class PhoneClasses:
    """Base phones, numbered from 1. Class 0 holds all silences and noises, and the ends of the utterance."""

    names: tuple[str, ...]
    phones: dict[int, str]
    class_of: dict[int, int]

    @staticmethod
    def of(lang: Lang, *, noises: bool = False, tones: bool = False) -> "PhoneClasses":
        """Return the classes of a lang folder's phones.

        With ``noises``, class 0 is the pause between words alone, and each noise has a class of its own. With
        ``tones``, so has each tone or stress of a phone.
        """
        pauses: set[str] = set()
        if noises:
            for line in lang.phone_sets("optional_silence"):
                pauses.update(lang.bases[phone] for phone in line)
        silences = {phone for phone in lang.silences if not pauses or lang.bases[phone] in pauses}
        bases = {phone: without_position(name) for phone, name in lang.phones.items()} if tones else lang.bases
        speech = sorted({base for phone, base in bases.items() if phone not in silences})
        numbers = {name: number for number, name in enumerate(speech, 1)}
        class_of = {phone: SILENCE if phone in silences else numbers[base] for phone, base in bases.items()}
        return PhoneClasses(("<silence>", *speech), lang.phones, class_of)

    def classify(self, phones: Ints) -> Ints:
        """Map an array of phone ids to their classes."""
        classes = self._table[np.minimum(phones, len(self._table) - 1)]
        if (classes < 0).any():
            raise InputError(f"phone {phones[classes < 0][0]} is not in phones.txt. Is it from another lang folder?")
        return classes

    @cached_property
    def _table(self) -> Array:
        table = np.full(max(self.class_of) + 2, -1, np.int32)
        table[[0, *self.class_of]] = [SILENCE, *self.class_of.values()]
        return table

    def to_bundle(self) -> Bundle:
        """Return the classes as part of a model file's header."""
        phones = [[phone, name, self.class_of[phone]] for phone, name in self.phones.items()]
        return Bundle({"classes": self.names, "phones": phones}, {})

    @staticmethod
    def from_bundle(bundle: Bundle) -> "PhoneClasses":
        """Read the classes from a model file's header."""
        names = tuple(bundle.header["classes"])
        rows = bundle.header["phones"]
        class_of = {whole(phone, 1, MAX_PHONE_ID): whole(number, 0, len(names) - 1) for phone, _, number in rows}
        if not rows:
            raise ValueError("it has no phones")
        return PhoneClasses(tuple(map(str, names)), {row[0]: str(row[1]) for row in rows}, class_of)
