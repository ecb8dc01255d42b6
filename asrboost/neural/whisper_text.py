"""Whisper's text: its prompt, its languages, and the tokens in which it writes a sentence."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from asrboost.base.errors import InputError
from asrboost.text.prose import as_prose
from asrboost.text.scripts import UNSPACED, join_words

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WhisperSettings:
    """What a search needs of a model's configs."""

    rate: int
    max_seconds: float
    max_positions: int
    """The most tokens of a prompt and its text."""
    suppressed: list[int]
    """The tokens that a search never writes."""
    languages: dict[str, int]
    """The id of each token such as <|de|>. An English-only model has none."""
    codes: dict[str, str]
    """Each language's code, by its English name."""
    own_language: str | None
    """The language that a fine-tuned model's maker has fixed."""
    adaptation: dict[str, Any] | None
    """How adapt-recogniser trained it. Such a model needs no padding to 30 s."""


class WhisperText:
    def __init__(self, tokenizer: Any, settings: WhisperSettings, name: str) -> None:
        """``tokenizer`` is one of the library tokenizers."""
        self.adaptation = settings.adaptation
        self.language = ""
        self.end: int = tokenizer.token_to_id("<|endoftext|>")
        self.prompt: list[int] = list(map(tokenizer.token_to_id, ("<|startoftranscript|>", "<|notimestamps|>")))
        self._tokenizer = tokenizer
        self._settings = settings
        self._name = name

    @property
    def max_tokens(self) -> int:
        """The most tokens of a text."""
        return self._settings.max_positions - len(self.prompt) - 1

    def choose_language(self, language: str, of_text: str, detect: Callable[[], str]) -> None:
        """Put the language into the prompt. With 'auto' it is the model's own, or the text's, or else detected."""
        languages = self._settings.languages
        if not languages:
            if language != "auto" and self._code_of(language) != "en":
                raise InputError(f"{self._name} knows only English. For '{language}', name a multilingual Whisper.")
            return
        if self.adaptation and not self.adaptation["language"]:
            if language != "auto":
                log.warning("%s was fine-tuned with no language token, so --language has no effect on it", self._name)
            return
        if language == "auto":
            own = self.adaptation["language"] if self.adaptation else self._settings.own_language
            own = own or (of_text if f"<|{of_text}|>" in languages else None)
            language = own or detect()
        language = self._code_of(language)
        if f"<|{language}|>" not in languages:
            raise InputError(f"{self._name} does not know the language '{language}'. Give a code such as en or ja.")
        self.language = language
        self.prompt[1:-1] = [languages[f"<|{language}|>"], self._tokenizer.token_to_id("<|transcribe|>")]

    def decode(self, tokens: Sequence[int]) -> str:
        """Return the text of some tokens."""
        return str(self._tokenizer.decode(tokens, skip_special_tokens=False))

    def sequence(self, words: Sequence[str]) -> list[int]:
        """Return the prompt, the words' tokens, and the end."""
        return [*self.prompt, *self.tokens(words)[: self.max_tokens], self.end]

    def tokens(self, words: Sequence[str]) -> list[int]:
        """Return the words' tokens, as this model writes them."""
        if not words:
            return []
        if self.adaptation:
            joins_words = self.adaptation.get("joins_words")
            text = join_words(words) if joins_words else " ".join(words)
            text = text.lower() if self.adaptation["lower_case"] else text
        else:
            joins_words = True
            text = as_prose(words)
        lead = "" if joins_words and UNSPACED.match(text) else " "
        return self.encode(lead + text)

    def encode(self, text: str) -> list[int]:
        """Return the tokens of a text, just as it is written."""
        return [token for token in self._tokenizer.encode(text, add_special_tokens=False).ids if token < self.end]

    def _code_of(self, language: str) -> str:
        """Return Whisper's code for a language that is written as 'de', 'de-AT', '<|de|>' or 'German'."""
        plain = language.strip("<|>").lower()
        return self._settings.codes.get(plain, plain.replace("_", "-").partition("-")[0])
