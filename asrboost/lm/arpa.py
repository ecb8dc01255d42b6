"""Read and write ARPA language models."""

import logging
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.outputs import open_output
from asrboost.base.textfile import SPACE, read_blocks, split_fields
from asrboost.lm._table import NgramTable
from asrboost.lm.ngrams import BEGIN, END, LOG_ZERO, Ngrams

_COUNT = re.compile(r"ngram\s+([1-9][0-9]?)\s*=\s*([0-9]{1,12})")
_SECTION = re.compile(r"\\([1-9][0-9]?)-grams:")
_FLOOR = -9999.0
_MAX_NGRAMS = 1 << 30
_ROWS_AT_ONCE = 1 << 16
log = logging.getLogger(__name__)


def read_arpa(name: str | Path) -> NgramTable:
    """Read from the line ``\\data\\``, skipping any prose before it. What Kaldi's arpa2fst forgives is forgiven."""
    reader = _Reader(name)
    for source, number, block in read_blocks(name):
        offset = 0
        while offset < len(block):
            offset, count = reader.take_plain_ngrams(block, offset)
            number += count
            if offset < len(block):
                end = block.index(b"\n", offset) + 1
                line = block[offset:end].decode().strip(SPACE)
                if line == "\\end\\" and reader.has_begun:
                    return reader.finish()
                reader.take_line(f"{source}:{number}", line)
                offset = end
                number += 1
    missing = "\\end\\, so it is truncated" if reader.has_begun else "\\data\\, so it is not an ARPA model"
    raise InputError(f"{name} has no line {missing}. Give a whole one.")


class _Reader:
    """The core takes the plain n-grams. Every other line comes here."""

    def __init__(self, name: str | Path) -> None:
        self.has_begun = False
        self._name = name
        self._table = NgramTable()
        self._declared: Counter[int] = Counter()
        self._found: Counter[int] = Counter()
        self._orphans = 0
        self._first_orphan = ""

    def take_plain_ngrams(self, block: bytes, offset: int) -> tuple[int, int]:
        """Return the offset of the next other line, and how many lines come before it."""
        if not self._table.order:
            return offset, 0
        offset, count = self._table.add_lines(block, offset)
        self._found[self._table.order] += count
        if self._found.total() > _MAX_NGRAMS:
            raise InputError(f"{self._name} has more than the limit of {_MAX_NGRAMS:,} n-grams. Prune it.")
        return offset, count

    def take_line(self, place: str, line: str) -> None:
        if not line:
            return
        if not self.has_begun:
            self.has_begun = line == "\\data\\"
        elif self._table.order and line[0] != "\\":
            self._take_ngram(place, split_fields(line))
        elif section := _SECTION.fullmatch(line):
            if int(section[1]) <= self._table.order:
                raise InputError(f"{place}: {line} comes twice, or after a higher order. Make the model again.")
            self._raise_order(int(section[1]))
        elif self._table.order:
            raise InputError(f"{place}: expected an n-gram, a section or \\end\\. Fix the line.")
        elif count := _COUNT.fullmatch(line):
            self._declared[int(count[1])] = int(count[2])
        else:
            log.warning("%s: skipped, as it is not of the form 'ngram ORDER=COUNT'", place)

    def finish(self) -> NgramTable:
        self._check_counts()
        self._end_unigrams()
        self._raise_order(max(self._declared))
        if not self._table.has_unigram(END):
            raise InputError(
                f"{self._name} has no unigram {END}, so no sentence can end. Train it with sentence boundaries."
            )
        if self._orphans:
            message = "%s: skipped %d n-grams whose history it lacks, such as '%s'"
            log.warning(message, self._name, self._orphans, self._first_orphan)
        return self._table

    def _raise_order(self, order: int) -> None:
        while self._table.order < order:
            self._end_unigrams()
            self._table.begin_order()

    def _end_unigrams(self) -> None:
        """Some models go on from <s> without having it as a unigram."""
        if self._table.order == 1 and not self._table.has_unigram(BEGIN):
            self._table.add([BEGIN], LOG_ZERO, 0.0)

    def _take_ngram(self, place: str, fields: list[str]) -> None:
        """As in Kaldi, an n-gram is dropped if its history is not an n-gram itself."""
        order = self._table.order
        try:
            log_prob = _parse_log(fields[0])
            backoff = _parse_log(fields[order + 1]) if len(fields) > order + 1 else 0.0
        except ValueError:
            log_prob = backoff = math.nan
        if not (order < len(fields) <= order + 2 and math.isfinite(log_prob + backoff)):
            raise InputError(
                f"{place}: expected a log probability, {order} words and perhaps a back-off. Fix the line."
            )
        self._found[order] += 1
        ngram = fields[1 : order + 1]
        if not self._table.add(ngram, log_prob, backoff):
            self._orphans += 1
            self._first_orphan = self._first_orphan or " ".join(ngram)

    def _check_counts(self) -> None:
        """A filter may have removed n-grams since the header was written, but nothing adds any."""
        declared = self._declared
        found = +self._found
        orders = range(1, max([1, *declared, *found]) + 1)
        difference = (
            f"{self._name} declares {[declared[n] for n in orders]} n-grams but holds {[found[n] for n in orders]}"
        )
        if not found or found - declared:
            raise InputError(f"{difference}. Make it again, or fix its lines 'ngram ORDER=COUNT'.")
        if declared - found:
            log.warning("%s", difference)


def _parse_log(text: str) -> float:
    value = float(text)
    return LOG_ZERO if value == -math.inf else max(value, _FLOOR)


def write_arpa(name: str | Path, model: Ngrams) -> None:
    """Write the model as an ARPA file."""
    counts = "".join(f"ngram {order}={len(level.words)}\n" for order, level in enumerate(model.levels, 1))
    names = np.array(model.words, object)
    with open_output(name) as sink:
        sink.write(f"\\data\\\n{counts}".encode())
        for order, level in enumerate(model.levels, 1):
            sink.write(f"\n\\{order}-grams:\n".encode())
            for first in range(0, len(level.words), _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                ngrams = map(" ".join, names[model.spelt(order, rows)].tolist())
                backoffs = level.backoffs[rows] * (order < len(model.levels))
                lines = map(_format_ngram, level.log_probs[rows].tolist(), ngrams, backoffs.tolist())
                sink.write("".join(lines).encode())
        sink.write(b"\n\\end\\\n")


def _format_ngram(log_prob: float, ngram: str, backoff: float) -> str:
    return f"{log_prob:.7g}\t{ngram}\t{backoff:.7g}\n" if backoff else f"{log_prob:.7g}\t{ngram}\n"
