"""ARPA language models, and the grammar transducer G.fst made from one."""

import logging
import math
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.base.textfile import read_lines, split_fields
from asrboost.kaldi.fst import Fst, read_fst

BEGIN, END = "<s>", "</s>"
Ngrams = list[dict[tuple[str, ...], tuple[float, float]]]
"""For each order from 1, each n-gram's log10 probability and back-off weight."""
log = logging.getLogger(__name__)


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


def grammar_fst(model: Ngrams, words: dict[int, str]) -> Fst:
    """Compile the n-grams of the lexicon's words, with #0 on the back-off arcs."""
    import kaldilm

    # kaldilm ends the process on input that it dislikes, so it gets only checked n-grams of plain names.
    names = {word: f"w{index}" for index, word in words.items() if index} | {word: word for word in (BEGIN, END, "#0")}
    for spelt, other in (("<unk>", "<UNK>"), ("<UNK>", "<unk>")):
        if spelt not in names and other in names and (other,) not in model[0]:
            names[spelt] = names[other]
    unknown = [word for (word,) in model[0] if word not in names]
    if "#0" not in words.values() or (END,) not in model[0]:
        raise InputError(f"words.txt must have #0, and the language model {END}. Add what is missing.")
    if len(unknown) >= len(model[0].keys() - {(BEGIN,), (END,), ("<unk>",), ("<UNK>",)}):
        raise InputError("the language model has no word of the lexicon. Check their letter case.")
    if unknown:
        log.warning("left out %d words that the lexicon lacks, such as %s", len(unknown), " ".join(unknown[:5]))
    kept: Ngrams = []
    for level in model:
        renamed = {
            tuple(names[word] for word in ngram): values
            for ngram, values in level.items()
            if all(word in names and word != "#0" for word in ngram)
            and BEGIN not in ngram[1:]
            and END not in ngram[:-1]
        }
        kept.append({ngram: values for ngram, values in renamed.items() if not kept or ngram[:-1] in kept[-1]})
        kept[0].setdefault((BEGIN,), (-99.0, 0.0))
    symbols = {names.get(word, word): index for index, word in words.items()}
    symbols = {BEGIN: max(words) + 1, END: max(words) + 2} | symbols
    with tempfile.TemporaryDirectory() as folder:
        arpa, table, grammar = (Path(folder, name) for name in ("arpa", "words", "fst"))
        write_text(arpa, format_arpa([level for level in kept if level]))
        write_text(table, "".join(f"{name} {index}\n" for name, index in symbols.items()))
        with _without_chatter():
            kaldilm.arpa2fst(str(arpa), str(grammar), disambig_symbol="#0", read_symbol_table=str(table))
        return read_fst(grammar)


def _parse_ngram(place: str, fields: list[str], order: int) -> tuple[tuple[str, ...], tuple[float, float]]:
    try:
        probability, backoff = max(float(fields[0]), -99.0), max(float((fields[order + 1 :] or ["0"])[0]), -99.0)
    except ValueError:
        probability = backoff = math.nan
    if not (order < len(fields) <= order + 2 and math.isfinite(probability + backoff)):
        raise InputError(f"{place}: expected a log probability, {order} words and perhaps a back-off. Mend the line.")
    return tuple(fields[1 : order + 1]), (probability, backoff)


@contextmanager
def _without_chatter() -> Iterator[None]:
    """Hide the progress lines that compiled code writes straight to standard error."""
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
