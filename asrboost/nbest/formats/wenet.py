"""WeNet's runtime: a line "wav KEY", and then a line "candidate SCORE TEXT" for each hypothesis."""

from collections.abc import Iterator
from dataclasses import replace

from asrboost.base.errors import InputError, located
from asrboost.base.textfile import split_fields
from asrboost.nbest.formats.hypotheses import Hypothesis, RawList
from asrboost.nbest.formats.json_documents import Lines, finite_score


def recognises(line: str) -> bool:
    fields = split_fields(line)
    return len(fields) == 2 and fields[0] == "wav"


def read_wenet(lines: Lines) -> Iterator[RawList]:
    current = None
    for place, line in lines:
        kind, *fields = split_fields(line, 2)
        if recognises(line):
            if current:
                yield _with_silence(current)
            current = RawList(place, fields[0], [])
        elif kind == "candidate" and fields and current:
            with located(place):
                current.hypotheses.append(Hypothesis(" ".join(fields[1:]), finite_score(fields[0])))
        else:
            raise InputError(f"{place}: expected 'wav KEY' or 'candidate SCORE TEXT'. Fix the line.")
    if current:
        yield _with_silence(current)


def _with_silence(raw: RawList) -> RawList:
    """WeNet writes no line for a hypothesis without words, so a key that stands alone was recognised as silence."""
    return raw if raw.hypotheses else replace(raw, hypotheses=[Hypothesis("", 0.0)])
