"""From a CTC model's symbols to text, and back. A symbol may be a letter, several letters, or a word piece."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from asrboost.text.scripts import join_words

_NO_TEXT = re.compile(r"<[^<>]+>|\[[^\[\]]+\]")
_WORD_START = "▁"
"""SentencePiece puts this before a word."""
_GOES_ON = "##"
"""WordPiece puts this before a piece that does not open a word."""


class CtcVocabulary:
    def __init__(self, symbols: Mapping[str, int], delimiter: str | None, blank: int) -> None:
        """``symbols`` gives each token's output of the model, and ``delimiter`` is the token between words."""
        tokens = {token: symbol for token, symbol in symbols.items() if symbol != blank}
        has_continuations = any(token.startswith(_GOES_ON) and len(token) > 2 for token in tokens)
        self._texts = {}
        for token, symbol in tokens.items():
            if token == delimiter:
                self._texts[symbol] = " "
            elif _NO_TEXT.fullmatch(token):
                continue
            elif has_continuations:
                self._texts[symbol] = token.removeprefix(_GOES_ON) if token.startswith(_GOES_ON) else f" {token}"
            else:
                self._texts[symbol] = token.replace(_WORD_START, " ")
        self._symbols = {text: symbol for symbol, text in self._texts.items()}
        self._longest = max(map(len, self._symbols), default=1)
        self._opens_words = any(text.startswith(" ") and len(text) > 1 for text in self._symbols)
        self.space = None if self._opens_words else self._symbols.get(" ")
        """The symbol that stands between words, if there is one."""

    def text_of(self, symbols: Iterable[int]) -> str:
        """Return the text that some symbols spell."""
        return " ".join("".join(self._texts.get(symbol, "") for symbol in symbols).split())

    def spell(self, words: Sequence[str]) -> tuple[list[int], int]:
        """Return the symbols of a sentence, longest first and in either case, and how many letters have none."""
        text = " " * (self._opens_words and bool(words)) + join_words(words)
        symbols: list[int] = []
        lacking = 0
        start = 0
        while start < len(text):
            found, length = self._longest_at(text, start)
            symbols += found
            lacking += not found and text[start] != " "
            start += length
        return symbols, lacking

    def _longest_at(self, text: str, start: int) -> tuple[list[int], int]:
        """Return the symbols for the next letters, and how many letters that is. An accent may be a symbol itself."""
        for length in range(min(max(self._longest, 3), len(text) - start), 0, -1):
            piece = text[start : start + length]
            for form in _cases(piece) + _cases(unicodedata.normalize("NFC", piece)):
                if form in self._symbols:
                    return [self._symbols[form]], length
        for form in _cases(unicodedata.normalize("NFD", text[start])):
            if all(letter in self._symbols for letter in form):
                return [self._symbols[letter] for letter in form], 1
        return [], 1


def _cases(text: str) -> list[str]:
    return [text, text.upper(), text.lower()]
