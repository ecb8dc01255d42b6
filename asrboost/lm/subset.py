"""Read only that part of a large n-gram model which some sentences need."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import islice

from asrboost.base.textfile import read_lines, split_fields
from asrboost.lm.arpa import BEGIN, END, Ngrams, read_arpa
from asrboost.lm.sentences import UNKNOWN

_CASE_SAMPLE = 5000


class _Needs:
    """Tells whether an n-gram may be looked up. A word that the model lacks is looked up as its unknown word."""

    def __init__(self, sentences: Callable[[], Iterable[Sequence[str]]]) -> None:
        self._sentences = sentences
        self._order = 0
        self._ngrams: set[str] = set()
        self._known: dict[str, str] = {}

    def __call__(self, words: list[str]) -> bool:
        if len(words) == 1:
            self._known[words[0]] = words[0]
            return True
        if len(words) != self._order:
            self._collect(len(words))
        return " ".join(words) in self._ngrams

    def _collect(self, order: int) -> None:
        unknown = UNKNOWN if UNKNOWN in self._known else UNKNOWN.upper()
        self._order = order
        self._ngrams = set()
        for sentence in self._sentences():
            written = (BEGIN, *sentence, END)
            for words in {written, (BEGIN, *(self._known.get(word, unknown) for word in sentence), END)}:
                self._ngrams.update(map(" ".join, zip(*(words[start:] for start in range(order)), strict=False)))


def read_for(name: str, sentences: Callable[[], Iterable[Sequence[str]]]) -> Ngrams:
    """Return all the unigrams, and the longer n-grams that the sentences hold. They are listed once for each order."""
    return read_arpa(name, _Needs(sentences))


def case_of_model(name: str) -> Callable[[str], str]:
    """Return what puts a word in the letter case of a model's first words, if nearly all of those have one case."""
    with closing(read_lines(name)) as lines:  # type: ignore[type-var]
        rows = [split_fields(line) for _, line in islice(lines, _CASE_SAMPLE) if line[0] == "-"]
    words = [row[1] for row in rows if len(row) > 1 and row[1][0].isalpha() and row[1].upper() != row[1].lower()]
    for convert in (str.upper, str.lower):
        if words and sum(word == convert(word) for word in words) > 0.98 * len(words):
            return convert
    return str
