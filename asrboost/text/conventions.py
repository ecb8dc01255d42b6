"""How a user's transcripts are written: their capitals, punctuation and numerals."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from asrboost.base.batches import evenly_spaced
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.text.language import Language
from asrboost.text.marks import MarkModel, train_marks
from asrboost.text.style import Style, case_of, plain_style
from asrboost.text.written import WrittenWord, read_written, without_markup

FORMAT = "asrboost-conventions"
VERSION = 1
_MOST_SENTENCES = 20_000
_PUNCTUATED = 0.2
"""Transcripts have punctuation if this fraction of them has a mark."""
_NUMBERS = range(10, 2101)
"""Where most such numbers are in digits, all are. Smaller ones follow the transcripts one by one."""
_OPENERS = {"?": "¿", "!": "¡"}
Spoken = tuple[str, ...]


@dataclass(frozen=True)
class Conventions:
    language: Language
    case: str | None
    """'upper', 'lower' or 'mixed', or None for a script that has no case."""
    has_marks: bool
    forms: dict[Spoken, str] = field(default_factory=dict)
    """How spoken words are usually written within a sentence. It is empty where the recogniser writes them so."""
    marks: MarkModel | None = None
    """It is None where the recogniser's words have their marks already, or the transcripts have none."""
    openers: dict[str, str] = field(default_factory=dict)
    """By a sentence's last mark, the mark that opens it."""

    @property
    def style(self) -> Style:
        """What turns written text into the spoken words that are compared."""
        return plain_style(self.language, [])

    @property
    def keeps_capitals(self) -> bool:
        """Whether the recogniser was trained on words with their capitals, and so writes those itself."""
        return self.case == "mixed" and not self.forms

    @property
    def has_gaps(self) -> bool:
        """Whether a pretrained recogniser's text could add to them, if only the capitals of new names."""
        return not self.has_marks or (self.case is not None and not self.keeps_capitals)


def learn_conventions(transcripts: Sequence[str], style: Style) -> Conventions:
    """Learn from transcripts as the user wrote them. ``style`` is what the recogniser's training did to them."""
    texts = list(map(without_markup, evenly_spaced(list(transcripts), _MOST_SENTENCES)))
    language = Language.of(texts) if style == Style() else Language(style.locale)
    plain = plain_style(language, [])
    utterances = [words for text in texts if (words := read_written(text, plain))]
    case = case_of(texts)
    has_marks = sum(any(word.mark for word in words) for words in utterances) > _PUNCTUATED * len(utterances)
    if style.punctuation:
        return Conventions(language, case, has_marks)
    joined = "".join(texts)
    openers = {last: first for last, first in _OPENERS.items() if joined.count(first) > joined.count(last) / 2}
    marks = train_marks(utterances) if has_marks else None
    return Conventions(language, case, has_marks, _usual_forms(utterances, plain, case == "mixed"), marks, openers)


def _usual_forms(utterances: list[list[WrittenWord]], style: Style, has_capitals: bool) -> dict[Spoken, str]:
    counts: dict[Spoken, Counter[str]] = defaultdict(Counter)
    for words in utterances:
        for before, word in zip([None, *words], words, strict=False):
            opens_sentence = (
                has_capitals and (not before or before.ends_sentence) and word.form[1:] == word.form[1:].lower()
            )
            if not opens_sentence:
                counts[word.spoken][word.form] += 1
            elif ((lower := Language(style.locale).lower(word.form)),) != word.spoken:
                counts[word.spoken][lower] += 1
    numbers = {tuple(style.words(str(number))): str(number) for number in _NUMBERS} if style.numerals != "keep" else {}
    spelt = _count_apart(utterances, {spoken for spoken in chain(counts, numbers) if len(spoken) > 1})
    forms = {spoken: found.most_common(1)[0][0] for spoken, found in counts.items() if found.total() >= spelt[spoken]}
    written = Counter(form.isdigit() for spoken in numbers for form in counts.get(spoken, Counter()).elements())
    if written[True] > written[False] + sum(spelt[spoken] for spoken in numbers):
        return numbers | forms
    return forms


def _count_apart(utterances: list[list[WrittenWord]], phrases: set[Spoken]) -> Counter[Spoken]:
    """Count how often each phrase is written word by word."""
    counts: Counter[Spoken] = Counter()
    lengths = set(map(len, phrases))
    for words in utterances:
        singles = tuple(
            word.spoken[0] if len(word.spoken) == 1 and not re.search(r"\d", word.form) else "" for word in words
        )
        runs = (singles[at : at + length] for length in lengths for at in range(len(singles) - length + 1))
        counts.update(run for run in runs if run in phrases)
    return counts


def save_conventions(name: str | Path, conventions: Conventions) -> None:
    """Write them to a model file."""
    header = {
        "language": conventions.language.tag,
        "case": conventions.case,
        "has_marks": conventions.has_marks,
        "openers": conventions.openers,
        "forms": {" ".join(spoken): form for spoken, form in sorted(conventions.forms.items())},
    }
    marks = conventions.marks.to_bundle() if conventions.marks else None
    write_bundle(name, FORMAT, VERSION, Bundle(header, {}).holding("marks", marks))


def load_conventions(name: str | Path) -> Conventions:
    """Read what ``save_conventions`` wrote."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        header = bundle.header
        return Conventions(
            Language(str(header["language"])),
            header["case"],
            bool(header["has_marks"]),
            {tuple(spoken.split(" ")): str(form) for spoken, form in header["forms"].items()},
            MarkModel.from_bundle(bundle.part("marks")) if "marks" in header else None,
            {str(last): str(first) for last, first in header["openers"].items()},
        )
