"""icefall's ``recogs-*.txt``: for each cut, a line with its reference and then one with its hypothesis."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress

from asrboost.base.errors import InputError
from asrboost.nbest.formats.hypotheses import RawList, unscored
from asrboost.nbest.formats.json_documents import Lines

_LINE = re.compile(r"\s*(\S+):\s+(ref|hyp|timestamp_ref|timestamp_hyp)=(.*)")


def recognises(line: str) -> bool:
    """Tell whether a line is one of a recogs file."""
    return bool(_LINE.fullmatch(line))


def read_recogs(lines: Lines) -> Iterator[RawList]:
    """Yield each cut's one hypothesis, with its reference."""
    references = {}
    for place, line in lines:
        found = _LINE.fullmatch(line)
        if not found:
            raise InputError(f"{place}: expected 'ID: ref=WORDS' or 'ID: hyp=WORDS', as icefall writes. Fix the line.")
        key, kind, words = found.groups()
        if kind == "ref":
            references[key] = (place, _text(place, words))
        elif kind == "hyp":
            _, reference = references.pop(key, (place, None))
            yield RawList(place, key, unscored([[_text(place, words)]]), reference)
    for key, (place, _) in references.items():
        raise InputError(f"{place}: {key} has a reference and no hypothesis. Is the file truncated?")


def _text(place: str, words: str) -> str:
    """Most recipes print a Python list of words, and some print the text itself."""
    if not re.match(r"\[(['\"\]]|$)", words):
        return words
    with suppress(SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        text = " ".join(ast.literal_eval(words.strip()))
        if not re.search("[\0\ud800-\udfff]", text):
            return text
    raise InputError(f"{place}: the words are not a whole Python list of strings. Is the file truncated?")
