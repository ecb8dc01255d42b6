"""Dictate recognised words to a Whisper, which may give them capitals and marks, and write numerals for them."""

import unicodedata
from collections.abc import Sequence

from asrboost.neural.whisper_text import WhisperText
from asrboost.text.scripts import UNSPACED
from asrboost.text.written import STOPS

_BROKEN = "\ufffd"
"""What the tokenizer writes for a part of a character."""
_AT_ONCE = 8
"""So many of our tokens go through the decoder in one step."""


class Dictation:
    """Where the model would write another word, it gets ours. So most tokens are known before it has chosen them."""

    def __init__(self, text: WhisperText, words: Sequence[str]) -> None:
        self.written: list[int] = []
        self._text = text
        self._ahead = text.encode(text.decode(text.tokens(words)).rstrip(STOPS))
        self._limit = min(2 * len(self._ahead), text.max_tokens - _AT_ONCE)
        self._is_in_numeral = False
        self._has_ended = False

    @property
    def is_finished(self) -> bool:
        return self._has_ended or len(self.written) > self._limit

    def guesses(self) -> list[int]:
        """Return the tokens that are expected next. Nothing tells how the model will write a number."""
        return [] if self._is_in_numeral else self._ahead[:_AT_ONCE]

    def follow(self, choices: Sequence[int]) -> None:
        """Take the model's best token before each guess and after the last, and write as far as the guesses hold."""
        for choice in choices:
            if self._is_in_numeral:
                self._follow_numeral(choice)
            elif (rest := self._rest_after(choice)) is not None:
                self.written.append(choice)
                self._is_in_numeral = _has_digit(self._text.decode([choice]))
                self._has_ended = not self._ahead
                self._ahead = self._text.encode(rest)
                return
            elif self._ahead:
                self.written.append(self._ahead.pop(0))
            else:
                self._has_ended = True

    def _rest_after(self, choice: int) -> str | None:
        """Return our text that remains after another case, a numeral or a mark. Any other token is not taken."""
        said = self._text.decode([choice])
        rest = self._text.decode(self._ahead)
        if choice == self._text.end or _BROKEN in said + rest[:1] or rest.startswith(said):
            return None
        if rest.lower().startswith(said.lower()):
            return rest[len(said) :]
        if _has_digit(said):
            return rest if _begins_word(rest) else None
        is_between_words = _ends_word(self._text.decode(self.written)) and (not rest or _begins_word(rest))
        if not is_between_words or any(map(str.isalpha, said)):
            return None
        return rest.lstrip() if said == "-" else rest

    def _follow_numeral(self, choice: int) -> None:
        """The model writes freely, until it comes to one of our later words."""
        if choice == self._text.end:
            self._has_ended = True
            return
        self.written.append(choice)
        said = self._text.decode([choice]).lower()
        rest = self._text.decode(self._ahead)
        place = rest.lower().find(said, 1)
        if place > 0 and _begins_word(said) and any(map(str.isalpha, said)):
            self._ahead = self._text.encode(rest[place + len(said) :])
            self._is_in_numeral = False


def _begins_word(text: str) -> bool:
    return text.startswith(" ") or bool(UNSPACED.match(text))


def _ends_word(text: str) -> bool:
    """In many scripts, a word may end in a combining sign."""
    return bool(text) and unicodedata.category(text[-1])[0] in "LMN"


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))
