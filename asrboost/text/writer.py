"""Write recognised words as people read them: in the user's conventions, or else in a pretrained recogniser's."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from rapidfuzz.distance import Levenshtein

from asrboost.text.conventions import Conventions
from asrboost.text.normalise import normalise
from asrboost.text.prose import full_stop_of
from asrboost.text.written import WrittenWord, is_stop, read_written, split_mark

_DIGIT = re.compile(r"\d")


class Writer:
    """Writes the stretches of one recording, one after another."""

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        self._style = conventions.style
        self._longest = max(map(len, conventions.forms), default=1)
        numerals = [spoken for spoken, form in conventions.forms.items() if form.isdigit()]
        self._number_words = {word for spoken in numerals for word in spoken}
        # These stand within a number, as in 'one hundred and five' or 'two point five'.
        self._joining_words = {"and", *self._style.words("1.1")[1:-1]}
        self._has_digits = bool(numerals)
        self._opens_sentence = True

    def write(
        self, words: Sequence[str], pauses: Sequence[float], ends_at_pause: bool, prose: str | None
    ) -> list[tuple[int, str]]:
        """Return each written word, after the number of the recognised words that it stands for.

        ``pauses`` are the seconds after each word but the last. ``prose`` is a pretrained recogniser's text of the same
        speech, which gives what the user's transcripts lack, where its words agree.
        """
        conventions = self._conventions
        keys = [self._plain(word) for word in words]
        gets_capitals = conventions.case == "mixed" or (conventions.case is not None and prose is not None)
        is_lowered = gets_capitals and conventions.case == "upper"
        marks = conventions.marks.predict(keys, pauses, ends_at_pause) if conventions.marks else [""] * len(words)
        borrowed: dict[int, WrittenWord] = {}
        if prose is not None:
            if conventions.has_marks and not conventions.marks:  # The recognised words carry their own marks.
                marks = [split_mark(word)[1] for word in words]
                words = [split_mark(word)[0] for word in words]
            borrowed, prose_marks = self._borrow(keys, prose)
            marks = marks if conventions.has_marks else prose_marks
            if words and ends_at_pause and not (conventions.has_marks or is_stop(marks[-1])):
                marks[-1] = full_stop_of(keys)
        written = []
        at = 0
        while at < len(words):
            word = borrowed.get(at) or self._usual(keys, at) or WrittenWord((keys[at],), words[at])
            if is_lowered and at not in borrowed:
                word = replace(word, form=self._lowered(word.form))
            at += len(word.spoken)
            written.append(replace(word, mark=marks[at - 1]))
        texts = self._in_sentences(written, gets_capitals and not conventions.keeps_capitals)
        if ends_at_pause and not conventions.has_marks:
            self._opens_sentence = True
        return [(len(word.spoken), text) for word, text in zip(written, texts, strict=True)]

    def _plain(self, word: str) -> str:
        composed = unicodedata.normalize("NFC", word)
        return normalise(self._conventions.language.lower(composed), "keep", False).strip()

    def _lowered(self, form: str) -> str:
        language = self._conventions.language
        lower = language.lower(form)
        return lower.capitalize() if language.code == "en" and lower.partition("'")[0] == "i" else lower

    def _usual(self, keys: list[str], at: int) -> WrittenWord | None:
        """Return the longest phrase that the transcripts have a form for. A part of a longer number has none."""
        for end in range(min(at + self._longest, len(keys)), at, -1):
            spoken = tuple(keys[at:end])
            form = self._conventions.forms.get(spoken)
            sides = (keys[max(at - 2, 0) : at][::-1], keys[end : end + 2])
            if form and not (form.isdigit() and any(map(self._continues_number, sides))):
                return WrittenWord(spoken, form)
        return None

    def _continues_number(self, neighbours: list[str]) -> bool:
        """Tell whether a number goes on in the words on one side of it, of which the nearest is first."""
        nearest = neighbours[1:] if neighbours and neighbours[0] in self._joining_words else neighbours
        return bool(nearest) and nearest[0] in self._number_words

    def _borrow(self, keys: list[str], prose: str) -> tuple[dict[int, WrittenWord], list[str]]:
        """Return the forms that the prose may give, by their first word, and its mark after each word."""
        theirs = read_written(prose, self._style)
        spoken = [key for word in theirs for key in word.spoken]
        blocks = Levenshtein.editops(spoken, keys).as_matching_blocks()
        places = {block.a + step: block.b + step for block in blocks for step in range(block.size)}
        places[len(spoken)] = len(keys)
        forms = {}
        marks = [""] * len(keys)
        ends = accumulate(len(word.spoken) for word in theirs)
        for before, word, end in zip([None, *theirs], theirs, ends, strict=False):
            start = end - len(word.spoken)
            # A mark stands after a word that agrees, or else before one.
            marked = places.get(end - 1, places.get(end, 0) - 1)
            if word.mark and marked >= 0:
                marks[marked] = marks[marked] or word.mark
            found = [places.get(place, -1) - place for place in range(start, end)]
            agrees = start in places and len(set(found)) == 1 and end - 1 in places
            if agrees and self._may_borrow(word):
                is_plain_capital = (not before or before.ends_sentence) and word.form[1:] == word.form[1:].lower()
                forms[places[start]] = replace(word, form=self._lowered(word.form)) if is_plain_capital else word
        return forms, marks

    def _may_borrow(self, word: WrittenWord) -> bool:
        """Transcripts that are prose decide their own numerals, and all words that they have had."""
        conventions = self._conventions
        if _DIGIT.search(word.form):
            is_prose = conventions.has_marks and conventions.case in ("mixed", None)
            return word.spoken not in conventions.forms if self._has_digits else not is_prose
        if conventions.case == "mixed":
            return not conventions.keeps_capitals and len(word.spoken) == 1 and word.spoken not in conventions.forms
        return conventions.case is not None

    def _in_sentences(self, words: list[WrittenWord], capitalises: bool) -> list[str]:
        """Give each word its mark, and each sentence its capital and any opening mark."""
        texts: list[str] = []
        first = None
        for word in words:
            form = word.form
            if self._opens_sentence:
                first = len(texts)
                if capitalises and form[1:2] == form[1:2].lower():
                    form = self._conventions.language.prepare_case(form[0], "upper").title() + form[1:]
            texts.append(form if form.endswith(word.mark) else form + word.mark)
            if first is not None:
                texts[first] = self._conventions.openers.get(word.mark, "") + texts[first]
            self._opens_sentence = word.ends_sentence
        return texts
