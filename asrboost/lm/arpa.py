"""Read and write ARPA language models."""

import logging
import math
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

BEGIN = "<s>"
END = "</s>"
Level = dict[tuple[str, ...], tuple[float, float]]
Ngrams = list[Level]
"""For each order from 1, each n-gram's log10 probability and back-off weight."""
_COUNT = re.compile(r"ngram\s+([1-9][0-9]?)\s*=\s*([0-9]{1,12})")
_SECTION = re.compile(r"\\([1-9][0-9]?)-grams:")
_LOG_ZERO = -99.0
_FLOOR = -9999.0
log = logging.getLogger(__name__)


def read_arpa(name: str | Path, is_wanted: Callable[[list[str]], bool] | None = None) -> Ngrams:
    """Read from the line ``\\data\\``, skipping any prose before it. What Kaldi's arpa2fst forgives is forgiven.

    With ``is_wanted``, only those n-grams are kept, so that a large model takes little memory.
    """
    declared: Counter[int] = Counter()
    found: Counter[int] = Counter()
    model: Ngrams = []
    begun = False
    for place, line in read_lines(name):
        if not begun:
            begun = line == "\\data\\"
        elif model and line[0] != "\\":
            order = len(model)
            fields = split_fields(line)
            found[order] += 1
            if not is_wanted or len(fields) <= order or is_wanted(fields[1 : order + 1]):
                _add_ngram(model[-1], *_parse_ngram(place, fields, order))
        elif line == "\\end\\":
            _check_counts(name, declared, found)
            model += [{} for _ in range(len(model), max(declared))]
            return _usable(name, model)
        elif section := _SECTION.fullmatch(line):
            if int(section[1]) <= len(model):
                raise InputError(f"{place}: {line} comes twice, or after a higher order. Make the model again.")
            model += [{} for _ in range(len(model), int(section[1]))]
        elif model:
            raise InputError(f"{place}: expected an n-gram, a section or \\end\\. Fix the line.")
        elif count := _COUNT.fullmatch(line):
            declared[int(count[1])] = int(count[2])
        else:
            log.warning("%s: skipped, as it is not of the form 'ngram ORDER=COUNT'", place)
    missing = "\\end\\, so it is truncated" if begun else "\\data\\, so it is not an ARPA model"
    raise InputError(f"{name} has no line {missing}. Give a whole one.")


def _check_counts(name: str | Path, declared: Counter[int], found: Counter[int]) -> None:
    """A filter may have removed n-grams since the header was written, but nothing adds any."""
    orders = range(1, max([1, *declared, *found]) + 1)
    difference = f"{name} declares {[declared[n] for n in orders]} n-grams but holds {[found[n] for n in orders]}"
    if not found or found - declared:
        raise InputError(f"{difference}. Make it again, or fix its lines 'ngram ORDER=COUNT'.")
    if declared - found:
        log.warning("%s", difference)


def _add_ngram(level: Level, ngram: tuple[str, ...], values: tuple[float, float]) -> None:
    """Of a repeated n-gram, Kaldi's G.fst has the first back-off, the best arc and the last final weight."""
    if earlier := level.get(ngram):
        probability = values[0] if ngram[-1] == END else max(values[0], earlier[0])
        values = (probability, earlier[1])
    level[ngram] = values


def _usable(name: str | Path, model: Ngrams) -> Ngrams:
    """Drop, as Kaldi does, each n-gram whose history is not an n-gram itself."""
    if (END,) not in model[0]:
        raise InputError(f"{name} has no unigram {END}, so no sentence can end. Train it with sentence boundaries.")
    for lower, level in pairwise(model):
        orphans = [ngram for ngram in level if ngram[:-1] not in lower and ngram[:-1] != (BEGIN,)]
        for ngram in orphans:
            del level[ngram]
        if orphans:
            example = " ".join(orphans[0])
            log.warning("%s: skipped %d n-grams whose history it lacks, such as '%s'", name, len(orphans), example)
    return model


def format_arpa(model: Ngrams) -> str:
    """Return the model as the text of an ARPA file."""
    lines = ["\\data\\", *(f"ngram {order}={len(level)}" for order, level in enumerate(model, 1))]
    for order, level in enumerate(model, 1):
        lines += ["", f"\\{order}-grams:"]
        for ngram, (probability, backoff) in level.items():
            tail = f"\t{backoff:.7g}" if backoff and order < len(model) else ""
            lines.append(f"{probability:.7g}\t{' '.join(ngram)}{tail}")
    return "\n".join([*lines, "", "\\end\\", ""])


def _parse_log(text: str) -> float:
    value = float(text)
    return _LOG_ZERO if value == -math.inf else max(value, _FLOOR)


def _parse_ngram(place: str, fields: list[str], order: int) -> tuple[tuple[str, ...], tuple[float, float]]:
    try:
        probability = _parse_log(fields[0])
        backoff = _parse_log(fields[order + 1]) if len(fields) > order + 1 else 0.0
    except ValueError:
        probability = backoff = math.nan
    if not (order < len(fields) <= order + 2 and math.isfinite(probability + backoff)):
        raise InputError(f"{place}: expected a log probability, {order} words and perhaps a back-off. Fix the line.")
    return tuple(fields[1 : order + 1]), (probability, backoff)
