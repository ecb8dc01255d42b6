"""SRILM's three formats. Each file holds one utterance's list."""

import math
import re
from collections.abc import Iterator

from asrboost.base.errors import InputError
from asrboost.base.textfile import split_fields
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import Lines

_BYTELOG = 1024 * math.log(1.0001)
_LM_WEIGHT = 8.0
"""SRILM's own default. The two scores are also parts, so the tuning finds their weights."""
_NUMBER = r"(-?\d{1,15}(?:\.\d*)?(?:e[-+]?\d\d?)?)"
_COLUMNS = re.compile(rf"\s*{_NUMBER}\s+{_NUMBER}\s+\d+(\s.*)?")
_DECIPHER = re.compile(rf"\s*\({_NUMBER}\)(\s.*)?")
_TIMED = re.compile(rf"(\S+)\s+\(\s*st:\s*{_NUMBER}\s+et:\s*{_NUMBER}[^)]*\)")
_NO_WORDS = ("<s>", "</s>", "-pau-")


def recognises(line: str) -> bool:
    return line.strip() in ("NBestList1.0", "NBestList2.0") or (bool(_COLUMNS.fullmatch(line)) and "\t" not in line)


def read_srilm(lines: Lines) -> Iterator[RawList]:
    rows = list(lines)
    header = rows[0][1].strip() if rows[0][1].strip().startswith("NBestList") else None
    hypotheses = []
    for place, line in rows[bool(header) :]:
        found = (_DECIPHER if header else _COLUMNS).fullmatch(line)
        if not found:
            raise InputError(f"{place}: expected {'(SCORE)' if header else 'two scores, a count'} and words. Fix it.")
        rest = found.groups()[-1] or ""
        words = _timed_words(rest) if header == "NBestList2.0" else split_fields(rest)
        text = " ".join(word for word in words if word not in _NO_WORDS)
        if header:
            hypotheses.append(Hypothesis(text, _BYTELOG * float(found[1])))
        else:
            acoustic, lm = (math.log(10) * float(found[column]) for column in (1, 2))
            hypotheses.append(Hypothesis(text, acoustic / _LM_WEIGHT + lm, {"acoustic": acoustic, "lm": lm}))
    yield RawList(rows[0][0], None, hypotheses)


def _timed_words(text: str) -> list[str]:
    """A phone or a state follows its word, and lies within that word's time."""
    words = []
    word_end = -math.inf
    for name, _, end in _TIMED.findall(text):
        if float(end) > word_end:
            words.append(name)
            word_end = float(end)
    return words
