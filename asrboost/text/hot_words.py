"""Names and terms to favour."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines
from asrboost.text.style import Style

_PLAIN = Style("lower", punctuation=False, hyphens=False)


class HotWords:
    """A file with a word or a phrase on each line. Letter case, punctuation and hyphens do not matter."""

    def __init__(self, name: str) -> None:
        self._phrases = {_plain_words(line) for _, line in read_lines(name)} - {()}
        if not self._phrases:
            raise InputError(f"{name} holds no hot words. Write one word or phrase on each line.")
        self._lengths = {len(phrase) for phrase in self._phrases}

    def found_in(self, sentence: Sequence[str]) -> Counter[tuple[str, ...]]:
        words = _plain_words(" ".join(sentence))
        spans = (words[start : start + length] for length in self._lengths for start in range(len(words) - length + 1))
        return Counter(span for span in spans if span in self._phrases)

    def summary(self, references: Mapping[str, Sequence[str]], hypotheses: Mapping[str, Sequence[str]]) -> str:
        """Return the recall and the false alarms, which are counted within each utterance."""
        spoken = 0
        hits = 0
        false_alarms = 0
        for key, reference in references.items():
            wanted = self.found_in(reference)
            found = self.found_in(hypotheses.get(key, ()))
            spoken += wanted.total()
            hits += (wanted & found).total()
            false_alarms += (found - wanted).total()
        return f"recall {hits} / {spoken}, {false_alarms} false alarms"


def _plain_words(text: str) -> tuple[str, ...]:
    """A name that was pasted from a page may have no-break spaces, or accents that are characters of their own."""
    composed = unicodedata.normalize("NFC", text)
    return tuple(_PLAIN.words(" ".join(composed.split())))
