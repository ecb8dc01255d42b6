"""Names and terms to favour."""

import logging
import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines
from asrboost.text.language import Language
from asrboost.text.numerals import spell_numerals
from asrboost.text.style import Style

_PLAIN = Style("lower", punctuation=False, hyphens=False, tokenise=True, unicode="NFC")
_NUMBER = r"([-+]?(?:[0-9]{1,9}\.?[0-9]*|\.[0-9]+))"
_MARKED_WEIGHT = re.compile(rf"(.+?)(?:\s:\s*|(?<![0-9]):\s*|\t\s*){_NUMBER}")
"""'PHRASE :2.5' is sherpa-onnx's, 'PHRASE:2' Deepgram's, and a second column that of NeMo and Flashlight."""
_BARE_WEIGHT = re.compile(rf"(.+?)\s+{_NUMBER}")
"""'PHRASE 20' is FunASR's."""
_KEYWORD_EXTRAS = re.compile(r"(\s+(#[0-9]*\.[0-9]+|@\S+))+$|\s*/[0-9][-+.e0-9]*/$")
"""A keyword spotter's threshold and display name follow the phrase."""
log = logging.getLogger(__name__)


class HotWords:
    """A file with a phrase on each line, and perhaps its weight. Case, punctuation and hyphens do not matter."""

    def __init__(self, name: str, numerals: str = "keep") -> None:
        """``numerals`` is the language in which the hypotheses spell theirs. Otherwise the phrases tell which it is."""
        entries = _read_weighted(name)
        weights = {_plain_words(phrase): weight for phrase, weight in entries}
        weights.pop((), None)
        if not weights:
            raise InputError(f"{name} holds no hot words. Write one word or phrase on each line.")
        # Each toolkit has its own scale, so only the ratios carry over.
        usual = statistics.median([abs(weight) for weight in weights.values() if weight] or [1.0])
        self._phrases = {phrase: 1.0 if weight is None else weight / usual for phrase, weight in weights.items()}
        self._forms = {phrase: phrase for phrase in self._phrases}
        with_numerals = [phrase for phrase, _ in entries if re.search("[0-9]", phrase)]
        if with_numerals and numerals == "keep":
            numerals = Language.of([phrase for phrase, _ in entries]).numerals
        for phrase in with_numerals if numerals != "keep" else ():
            self._forms.setdefault(_plain_words(spell_numerals(phrase, numerals)), _plain_words(phrase))
        self._lengths = {len(form) for form in self._forms}

    def score(self, sentence: Sequence[str]) -> float:
        """Return the number of hot words in a sentence, each counted with its weight."""
        return sum(count * self._phrases[phrase] for phrase, count in self.found_in(sentence).items())

    def found_in(self, sentence: Sequence[str]) -> Counter[tuple[str, ...]]:
        words = _plain_words(" ".join(sentence))
        spans = (words[start : start + length] for length in self._lengths for start in range(len(words) - length + 1))
        return Counter(self._forms[span] for span in spans if span in self._forms)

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


def _read_weighted(name: str) -> list[tuple[str, float | None]]:
    lines = [_KEYWORD_EXTRAS.sub("", line) for _, line in read_lines(name)]
    entries = [_MARKED_WEIGHT.fullmatch(line) for line in lines]
    bare = [found for line in lines if (found := _BARE_WEIGHT.fullmatch(line))]
    if bare and len(bare) == len(lines) and not any(entries):
        # A name may end in a number too, as 'Boeing 747' does. Weights repeat, or follow a script without spaces.
        repeats = len({found[2] for found in bare}) < len(bare)
        if repeats or all(unicodedata.east_asian_width(found[1][-1]) == "W" for found in bare):
            entries = list(bare)
        else:
            log.warning("%s: the number that ends each line is taken for a word. Write a weight as 'PHRASE :2'", name)
    return [(found[1], float(found[2])) if found else (line, None) for line, found in zip(lines, entries, strict=True)]


def _plain_words(text: str) -> tuple[str, ...]:
    """A name that was pasted from a page may have no-break spaces, and a script with none is matched by character."""
    return tuple(_PLAIN.words(text))
