"""JSON Lines, with one utterance and its hypotheses on each line."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.codecs import parse_scalar
from asrboost.nbest.formats.hypotheses import RawList

_EXAMPLE = '{"id": "u1", "hyps": [{"text": "A B", "score": -12.5}]}'


def read_json_lines(name: str) -> Iterator[RawList]:
    """Yield the list on each line of a file."""
    for place, line in read_lines(name):
        with located(place):
            try:
                record = json.loads(line, object_pairs_hook=_unique_fields)
            except InputError:
                raise
            except (ValueError, RecursionError) as error:
                cause = getattr(error, "msg", "too long or too deep")
                raise InputError(f"not JSON ({cause}). Write one utterance a line, as in {_EXAMPLE}.") from None
            key = str(_field(record, "id", str | int, "a string"))
            if split_fields(key) != [key] or min(key) < " ":
                raise InputError(f"the id {key!r} is empty or holds white space, which a Kaldi key cannot. Rename it.")
            hyps = _field(record, "hyps", list, "a list")
            hypotheses = [_parse_hypothesis(hyp) for hyp in hyps]
        yield place, key, hypotheses


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("an object has one field twice. Keep one.")
    return fields


def _field(record: Any, name: str, kind: Any, what: str) -> Any:
    value = record.get(name) if isinstance(record, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f'"{name}" is missing, or is not {what}. Write each line as in {_EXAMPLE}.')
    if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        raise InputError(f'"{name}" holds a NUL or half of a surrogate pair, which is not text. Remove it.')
    return value


def _parse_hypothesis(hypothesis: Any) -> tuple[str, float | None]:
    record = {"text": hypothesis} if isinstance(hypothesis, str) else hypothesis
    text = _field(record, "text", str, "a string")
    return text, None if record.get("score") is None else _score(record)


def _score(hypothesis: Any) -> float:
    written = str(_field(hypothesis, "score", int | float | str, "a number"))
    score = parse_scalar(written.encode())
    if not math.isfinite(score):
        raise InputError(f"a score is {written[:20]}. Give a finite number, or remove that hypothesis.")
    return score
