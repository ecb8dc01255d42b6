"""Transcripts as word ids."""

import copy
import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_text
from asrboost.kaldi.fst import INPUT, OUTPUT, Fst, read_fst
from asrboost.kaldi.lang import check_supported, unk_fst_error
from asrboost.kaldi.symbols import read_symbols
from asrboost.lm.lexicon import plain_lexicon

log = logging.getLogger(__name__)


def _check_lexicon(lang: Path, lexicon: Fst) -> None:
    check_supported(lang)
    if (lang / "phones.txt").is_file():
        symbols = read_symbols(lang / "phones.txt")
        if any(symbols.get(label) in ("#1", "#3") for label in set(lexicon.arcs[:, INPUT].tolist())):
            raise unk_fst_error(lang)


class Vocabulary:
    """A lang folder's words and lexicon. A word that it cannot pronounce becomes that of ``oov.txt``."""

    def __init__(self, lang: Path, *, only_words: bool = False) -> None:
        self.lexicon: Fst = read_fst(lang / "L.fst")
        if not only_words:
            _check_lexicon(lang, self.lexicon)
        spoken = set(self.lexicon.arcs[:, OUTPUT].tolist()) - {0}
        self.words = {index: word for index, word in read_symbols(lang / "words.txt").items() if index in spoken}
        if len(self.words) < len(spoken):
            raise InputError(f"{lang}/L.fst has words that words.txt lacks. Make the lang folder again.")
        self._ids = {word: index for index, word in self.words.items()}
        self._lang = lang
        self._seen = 0
        self._oov = read_text(lang / "oov.txt").strip() if (lang / "oov.txt").exists() else ""
        self._unknown: Counter[str] = Counter()

    def __contains__(self, word: object) -> bool:
        return word in self._ids

    def with_lexicon(self, spellings: Mapping[str, Sequence[Sequence[int]]], silence: Sequence[int]) -> "Vocabulary":
        """Return a vocabulary of these words and their phones, with an optional silence between them."""
        other = copy.copy(self)
        other.words = dict(enumerate(sorted(spellings), 1))
        other._ids = {word: index for index, word in other.words.items()}
        other._unknown = Counter()
        other.lexicon = plain_lexicon([spellings[word] for word in other.words.values()], silence)
        return other

    def known(self, words: list[str]) -> list[str]:
        """Return the words, with the OOV word in place of each that the lexicon lacks."""
        return [word if word in self._ids else self._oov for word in words]

    def encode(self, words: list[str]) -> list[int]:
        """Return the words' ids, and count the OOV words for ``report``."""
        self._seen += len(words)
        self._unknown.update(word for word in words if word not in self._ids)
        if self._unknown and self._oov not in self._ids:
            raise InputError(
                f"{min(self._unknown)} is not in the lexicon, and {self._lang}/oov.txt names no word that is."
            )
        return [self._ids[word] for word in self.known(words)]

    def report(self, max_unknown: float = 0.5) -> None:
        """Log the OOV words seen so far, and refuse a text of which they are more than this fraction."""
        count = sum(self._unknown.values())
        if not count:
            return
        examples = " ".join(word for word, _ in self._unknown.most_common(5))
        if count > 20 and count > max_unknown * self._seen:
            raise InputError(
                f"{count} of {self._seen} words are not in the lexicon of {self._lang}, such as {examples}. Check "
                "their letter case, and the lang folder."
            )
        log.warning("%d of %d words are not in the lexicon, and became %s: %s", count, self._seen, self._oov, examples)
