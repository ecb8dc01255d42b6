"""JSON as recognisers write it: one value on each line, one indented document, or several one after another."""

import ast
import json
import math
import re
from collections.abc import Iterator
from typing import Any

from asrboost.base.errors import InputError, located
from asrboost.kaldi.codecs import parse_scalar

Lines = Iterator[tuple[str, str]]
"""Each line's place and text."""
EXAMPLE = '{"id": "u1", "hyps": [{"text": "A B", "score": -12.5}]}'
SEVERAL_CHANNELS = "the response covers several channels. Have each recognised by itself."
_SPACE = re.compile(r"\s*")


def is_json(first_line: str) -> bool:
    """A transcript's id or first word may open with a bracket too, but not in these ways."""
    return bool(re.match(r"\s*(\{|\[\s*($|[{\]\"\[0-9]))", first_line))


def read_documents(lines: Lines) -> Iterator[tuple[str, Any]]:
    """Yield each value with its place. An array at the top gives its items."""
    decoder = json.JSONDecoder(object_pairs_hook=_unique_fields)
    for place, line in lines:
        if line.lstrip().startswith("{'"):
            yield place, _printed_dict(place, line)
            continue
        is_indented = line.rstrip().endswith(("{", "[", ",", ":"))
        rest = [(place, line), *(lines if is_indented else ())]
        text = "\n".join(line for _, line in rest)
        start = len(text) - len(text.lstrip())
        row = 0
        while start < len(text):
            try:
                with located(rest[row][0]):
                    value, end = decoder.raw_decode(text, start)
            except InputError:
                raise
            except (ValueError, RecursionError) as error:
                cause = getattr(error, "msg", "too long or too deep")
                where = rest[getattr(error, "lineno", 1) - 1][0]
                raise InputError(f"{where}: not JSON ({cause}). Write one utterance a line, as in {EXAMPLE}.") from None
            yield from ((rest[row][0], item) for item in (value if isinstance(value, list) else [value]))
            end += len(_SPACE.match(text, end)[0])  # type: ignore[index]
            row += text.count("\n", start, end)
            start = end


def _printed_dict(place: str, line: str) -> Any:
    """Vosk's example of alternatives prints each result as a Python dict."""
    try:
        return json.loads(json.dumps(ast.literal_eval(line.strip())))
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(
            f"{place}: not JSON, nor a Python dict of plain values. Write one utterance a line, as in {EXAMPLE}."
        ) from None


def lower_keys(record: Any) -> dict[str, Any]:
    """The services spell one field in several ways."""
    if not isinstance(record, dict):
        raise InputError("a result is not an object. Give the service's response as it came.")
    return {name.lower().replace("_", ""): value for name, value in record.items()}


def field(record: Any, name: str, kind: Any, what: str) -> Any:
    value = record.get(name) if isinstance(record, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f'"{name}" is missing, or is not {what}. Write each line as in {EXAMPLE}.')
    if isinstance(value, str) and re.search("[\0\ud800-\udfff]", value):
        raise InputError(f'"{name}" holds a NUL or half of a surrogate pair, which is not text. Remove it.')
    return value


def text_field(record: Any, name: str) -> str:
    return field(record, name, str, "a string")


def list_field(record: Any, name: str) -> list[Any]:
    return field(record, name, list, "a list")


def score_field(record: Any, name: str) -> float:
    return finite_score(str(field(record, name, int | float | str, "a number")))


def seconds_field(record: Any, name: str) -> float:
    try:
        return score_field(record, name)
    except InputError:
        raise InputError(f'"{name}" is not a finite number. Give it in seconds.') from None


def finite_score(written: str) -> float:
    score = parse_scalar(written.encode())
    if not math.isfinite(score):
        raise InputError(f"a score is {written[:20]}. Give a finite number, or remove that hypothesis.")
    return score


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError("an object has one field twice. Keep one.")
    return fields
