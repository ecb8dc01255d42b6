"""Pronunciations for words that no lexicon of the user's has."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from asrboost.base.batches import evenly_spaced
from asrboost.text.english import without_stress
from asrboost.text.language import Language, Phones, pronounce, pronounce_in_context
from asrboost.text.letters import bare_letters_of, letters_of

MAX_PHONES = 100
"""The graph grows with the cube of the number of phones, so beyond these the rarest share one."""
_SAMPLE = 300
"""So many of a lexicon's words tell how it was made."""
_OTHER = "other"
_POSITIONS = ("_B", "_E", "_I", "_S")


def make_lexicon(
    sentences: Collection[Sequence[str]], source: str, language: Language
) -> tuple[dict[str, list[Phones]], str]:
    """Return the pronunciations of those words that can have one, and their source, which 'auto' leaves open."""
    counts = Counter(word for words in sentences for word in words if _is_spoken(word))
    if source == "auto":
        source = language.pronouncer(counts)
    found: dict[str, list[Phones]] = defaultdict(list)
    for words in sentences if source in ("unidic", "pinyin") else ():
        for word, phones in pronounce_in_context([word for word in words if word in counts], source):
            found[word].append(phones)
    lexicon = {word: spellings for word in counts if (spellings := found[word] or pronounce(word, source))}
    # Where words differ by their written tones alone, only the phones can tell them apart.
    inventory = {phone for spellings in lexicon.values() for phones in spellings for phone in phones}
    if source != "letters" or len(inventory) > MAX_PHONES:
        lexicon = {word: list(map(without_stress, spellings)) for word, spellings in lexicon.items()}
    uses: Counter[str] = Counter()
    for word in lexicon:
        for phone in (phone for phones in set(lexicon[word]) for phone in phones):
            uses[phone] += counts[word]
    kept = set(sorted(uses, key=lambda phone: (-uses[phone], phone))[:MAX_PHONES])
    return {word: list(dict.fromkeys(_within(phones, kept) for phones in lexicon[word])) for word in lexicon}, source


class Speller:
    """Spells further words in the phones of a lexicon, if those are the ones that ``make_lexicon`` gives."""

    def __init__(self, spellings: Mapping[str, list[list[str]]], phones: Collection[str]) -> None:
        self._phones = phones
        self._marks_positions = any(phone.endswith(_POSITIONS) for phone in phones)
        self._bare_phones = set(self._unmarked(list(phones)))
        sample = evenly_spaced(list(spellings), _SAMPLE)
        known = {word: self._unmarked(spellings[word][0]) for word in sample if _is_spoken(word)}
        by_letters = sum(phones in self._by_letters(word) for word, phones in known.items())
        self._source = "letters"
        self.is_by_letters = by_letters > len(known) / 2
        """Whether the lexicon's phones are its words' letters, so that any piece of a word can be spelt."""
        if not self.is_by_letters:
            own = Language.of(list(known)).pronouncer(Counter())
            self._source = "cmudict" if own == "letters" else own

    def spell(self, word: str) -> list[Phones]:
        """Return a word's pronunciations, or none if it cannot be spelt in these phones."""
        if not _is_spoken(word):
            return []
        if self._source == "letters":
            variants = [self._by_letters(word)]
        else:
            variants = [[phones, without_stress(phones)] for phones in pronounce(word, self._source)]
        spellings = []
        for candidates in variants:
            forms = map(self._marked, filter(None, candidates))
            spellings += [form for form in forms if all(phone in self._phones for phone in form)][:1]
        return list(dict.fromkeys(spellings))

    def _by_letters(self, word: str) -> list[Phones]:
        letters = letters_of(word)
        return [letters_of(word, tones=True), letters, bare_letters_of(word), _within(letters, self._bare_phones)]

    def _unmarked(self, phones: Sequence[str]) -> Phones:
        return tuple(phone[:-2] if self._marks_positions else phone for phone in phones)

    def _marked(self, phones: Phones) -> Phones:
        if not self._marks_positions:
            return phones
        marks = ["_S"] if len(phones) == 1 else ["_B", *["_I"] * (len(phones) - 2), "_E"]
        return tuple(phone + mark for phone, mark in zip(phones, marks, strict=True))


def _is_spoken(word: str) -> bool:
    """A tag such as [noise] is no word to pronounce."""
    return word[0] not in "<[!" and word != "#0" and bool(bare_letters_of(word))


def _within(phones: Phones, kept: Collection[str]) -> Phones:
    return tuple(phone if phone in kept else _OTHER for phone in phones)
