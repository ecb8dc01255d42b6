"""Read and write ARPA language models."""

import math
import re
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

BEGIN, END = "<s>", "</s>"
Ngrams = list[dict[tuple[str, ...], tuple[float, float]]]
"""For each order from 1, each n-gram's log10 probability and back-off weight."""


def read_arpa(name: str | Path) -> Ngrams:
    """Read from the line ``\\data\\``, skipping any prose before it."""
    declared: list[int] = []
    model: Ngrams = []
    begun = False
    for place, line in read_lines(name):
        if not begun:
            begun = line == "\\data\\"
        elif line == "\\end\\":
            if (found := [len(level) for level in model]) != declared or not model:
                raise InputError(f"{name} declares {declared} n-grams but holds {found} different ones. Make it again.")
            return model
        elif line == f"\\{len(model) + 1}-grams:":
            model.append({})
        elif model:
            ngram, values = _parse_ngram(place, split_fields(line), len(model))
            model[-1][ngram] = values
        elif count := re.fullmatch(rf"ngram\s+{len(declared) + 1}\s*=\s*([0-9]{{1,12}})", line):
            declared.append(int(count[1]))
        else:
            raise InputError(f"{place}: expected 'ngram {len(declared) + 1}=COUNT' or '\\1-grams:'. Mend the line.")
    missing = "\\end\\, so it is truncated" if begun else "\\data\\, so it is not an ARPA model"
    raise InputError(f"{name} has no line {missing}. Give a whole one.")


def format_arpa(model: Ngrams) -> str:
    lines = ["\\data\\", *(f"ngram {order}={len(level)}" for order, level in enumerate(model, 1))]
    for order, level in enumerate(model, 1):
        lines += ["", f"\\{order}-grams:"]
        for ngram, (probability, backoff) in level.items():
            tail = f"\t{backoff:.7g}" if backoff and order < len(model) else ""
            lines.append(f"{probability:.7g}\t{' '.join(ngram)}{tail}")
    return "\n".join([*lines, "", "\\end\\", ""])


def _parse_ngram(place: str, fields: list[str], order: int) -> tuple[tuple[str, ...], tuple[float, float]]:
    try:
        probability, backoff = max(float(fields[0]), -99.0), max(float((fields[order + 1 :] or ["0"])[0]), -99.0)
    except ValueError:
        probability = backoff = math.nan
    if not (order < len(fields) <= order + 2 and math.isfinite(probability + backoff)):
        raise InputError(f"{place}: expected a log probability, {order} words and perhaps a back-off. Mend the line.")
    return tuple(fields[1 : order + 1]), (probability, backoff)
