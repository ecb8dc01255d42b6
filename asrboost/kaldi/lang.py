"""What a lang folder says about its phones."""

import re
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError, located
from asrboost.base.inputs import open_input
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.symbols import read_phones, read_symbols
from asrboost.kaldi.tokens import TokenReader, take_binary_mark
from asrboost.kaldi.topology import Topology, read_topology

_POSITION = re.compile(r"(?<=.)_[BEIS]$")
_STRESS_OR_TONE = re.compile(r"(?<=[^0-9_])_?[0-9]+$")
_UNK_PLACEHOLDER = re.compile(rb"[ \t]#[0-9]+(?:_[BEIS])?[ \t]*(?:[\r\n]|$)")


@dataclass(frozen=True)
class Root:
    """Phones whose states start in one leaf of the tree, or if not ``shared``, in one for each pdf-class."""

    phones: tuple[int, ...]
    shared: bool
    splits: bool


@dataclass(frozen=True)
class Lang:
    folder: Path
    phones: dict[int, str]
    bases: dict[int, str]
    """Each phone without its position, stress or tone marks."""
    silences: frozenset[int]

    @property
    def has_tones(self) -> bool:
        """Whether some phone has variants by tone or stress."""
        spoken = self.phones.keys() - self.silences
        return len({without_position(self.phones[phone]) for phone in spoken}) > len(set(map(self.bases.get, spoken)))

    def phone_sets(self, name: str) -> list[list[int]]:
        """Read ``phones/NAME.txt``, one set of phones a line. A missing file has none."""
        return _read_sets(self.folder, name, self.phones)

    def variants(self) -> list[list[int]]:
        """Return the sets of phones that are variants of one. Each phone is in exactly one."""
        return self._partition("sets", self.phone_sets("sets") or [[phone] for phone in self.phones])

    def roots(self) -> list[Root]:
        path = self.folder / "phones/roots.txt"
        if not path.exists():
            return [Root(tuple(phones), True, True) for phones in self.variants()]
        heads = [split_fields(line)[:2] for _, line in read_lines(path)]
        sets = self._partition("roots", _read_sets(self.folder, "roots", self.phones, skip=2))
        return [
            Root(tuple(row), head[0] == "shared", head[1] == "split") for head, row in zip(heads, sets, strict=True)
        ]

    def topology(self) -> Topology:
        with open_input(self.folder / "topo") as source, located(source.name):
            topology = read_topology(TokenReader(source, take_binary_mark(source)))
            if not topology.is_hmm or topology.entry_of_phone.keys() != self.phones.keys():
                raise InputError(
                    "it is a chain topology, or has other phones than phones.txt. Give a GMM's lang folder."
                )
        return topology

    def _partition(self, name: str, sets: list[list[int]]) -> list[list[int]]:
        if not all(sets) or sorted(phone for phones in sets for phone in phones) != sorted(self.phones):
            raise InputError(f"{self.folder}/phones/{name}.txt must list each phone once. Make the lang folder again.")
        return sets


def load_lang(folder: Path) -> Lang:
    """Read and check the phone sets of a Kaldi lang folder."""
    for required in ("phones.txt", "phones/silence.txt"):
        if not (folder / required).is_file():
            raise InputError(f"{folder} has no {required}. Name a Kaldi lang folder, such as data/lang.")
    check_supported(folder)
    phones = read_phones(folder / "phones.txt")
    silences = frozenset(phone for line in _read_sets(folder, "silence", phones) for phone in line)
    return Lang(folder, phones, _base_names(phones, _read_sets(folder, "sets", phones), silences), silences)


def check_supported(folder: Path) -> None:
    """Refuse a lang folder whose lexicon is more than words and their phones."""
    phones = folder / "phones.txt"
    if phones.is_file() and any(name.startswith("#nonterm") for name in read_symbols(phones).values()):
        raise InputError(
            f"{folder} has the nonterminals of Kaldi's grammar decoding (#nonterm in phones.txt), which are not "
            "supported. Give a lang folder made from a dict without nonterminals.txt."
        )
    lexicon = folder / "phones/align_lexicon.txt"
    if not lexicon.is_file():
        return
    # With --unk-fst, prepare_lang.sh spells the unknown word in disambiguation symbols.
    with open_input(lexicon) as source:
        if _UNK_PLACEHOLDER.search(source.rest()):
            raise unk_fst_error(folder)


def unk_fst_error(folder: Path) -> InputError:
    """Return the refusal of a lang folder that models unknown words by a language model of phones."""
    return InputError(
        f"{folder} was made with prepare_lang.sh --unk-fst, which is not supported: its unknown word has no fixed "
        "phones. Give the lang folder made from the same dict without --unk-fst."
    )


def without_position(phone: str) -> str:
    """Drop the mark of a phone's place in its word."""
    return _POSITION.sub("", phone)


def without_marks(phone: str) -> str:
    """Drop the marks of position, stress and tone, as far as the name alone shows them."""
    return _STRESS_OR_TONE.sub("", without_position(phone))


def _base_names(phones: dict[int, str], sets: list[list[int]], silences: frozenset[int]) -> dict[int, str]:
    bases = {index: without_position(name) for index, name in phones.items()}
    stems = {index: without_marks(name) for index, name in phones.items()}
    # Phones on one line of sets.txt share a tree root: they are variants of one phone, however the
    # marks are spelt. A digit is a mark only there, because some phone sets are just p1, p2, p3.
    lines = [line for line in sets if silences.isdisjoint(line)]
    names = [min((stems[phone] for phone in line), key=lambda name: (len(name), name)) for line in lines]
    for line, name in zip(lines, names, strict=True):
        shortest = min((bases[phone] for phone in line), key=lambda name: (len(name), name))
        # Where each tone has a root of its own, a1 and a2 still are one phone, unless all phones
        # would be.
        bases.update(dict.fromkeys(line, name if names.count(name) <= max(len(lines) // 4, 1) else shortest))
    if not sets and len(set(stems.values()) - {stems[phone] for phone in silences}) > 1:
        return stems
    return bases


def _read_sets(folder: Path, name: str, phones: dict[int, str], skip: int = 0) -> list[list[int]]:
    path = folder / "phones" / f"{name}.txt"
    ids = {phone: index for index, phone in phones.items()}
    sets = []
    for place, line in read_lines(path) if path.exists() else ():
        fields = split_fields(line)[skip:]
        if unknown := [field for field in fields if field not in ids]:
            raise InputError(f"{place}: {unknown[0]} is not in {folder / 'phones.txt'}. Make the lang folder again.")
        sets.append([ids[field] for field in fields])
    return sets
