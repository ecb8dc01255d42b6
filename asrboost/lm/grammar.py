"""Compile an n-gram model into the grammar transducer G.fst."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np

from asrboost.base.errors import InputError
from asrboost.base.outputs import write_text
from asrboost.kaldi.fst import Fst, read_fst
from asrboost.lm.arpa import write_arpa
from asrboost.lm.ngrams import BEGIN, END, Ngrams

log = logging.getLogger(__name__)


def grammar_fst(model: Ngrams, words: dict[int, str]) -> Fst:
    """Compile the n-grams of the lexicon's words, with #0 on the back-off arcs."""
    import kaldilm

    # kaldilm ends the process on input that it dislikes, so it gets only checked n-grams of plain names.
    names = {word: f"w{index}" for index, word in words.items() if index} | {word: word for word in (BEGIN, END, "#0")}
    unigrams = {model.words[word] for word in model.levels[0].words.tolist()}
    for spelt, other in (("<unk>", "<UNK>"), ("<UNK>", "<unk>")):
        if spelt not in names and other in names and other not in unigrams:
            names[spelt] = names[other]
    unknown = [word for word in model.words if word in unigrams and word not in names]
    if "#0" not in words.values() or END not in unigrams:
        raise InputError(f"words.txt must have #0, and the language model {END}. Add what is missing.")
    if len(unknown) >= len(unigrams - {BEGIN, END, "<unk>", "<UNK>"}):
        raise InputError("the language model has no word of the lexicon. Check their letter case.")
    if unknown:
        log.warning("left out %d words that the lexicon lacks, such as %s", len(unknown), " ".join(unknown[:5]))
    kept = _renamed_ngrams(model, names)
    symbols = {names.get(word, word): index for index, word in words.items()}
    symbols = {BEGIN: max(words) + 1, END: max(words) + 2} | symbols
    with tempfile.TemporaryDirectory() as folder:
        arpa, table, grammar = (Path(folder, name) for name in ("arpa", "words", "fst"))
        write_arpa(arpa, kept)
        write_text(table, "".join(f"{name} {index}\n" for name, index in symbols.items()))
        with _silenced_stderr():
            kaldilm.arpa2fst(str(arpa), str(grammar), disambig_symbol="#0", read_symbol_table=str(table))
        return read_fst(grammar)


def _renamed_ngrams(model: Ngrams, names: dict[str, str]) -> Ngrams:
    """Rename the words. Drop n-grams with an unknown word, a misplaced sentence boundary or a dropped history."""
    is_named = np.array([word in names and word != "#0" for word in model.words])
    is_begin = np.array([word == BEGIN for word in model.words])
    is_end = np.array([word == END for word in model.words])
    masks = [is_named[model.levels[0].words]]
    for below, level in pairwise(model.levels):
        masks.append((is_named & ~is_begin)[level.words] & ~is_end[below.words][level.histories])
    return Ngrams([names.get(word, word) for word in model.words], model.subset(masks).levels)


@contextmanager
def _silenced_stderr() -> Iterator[None]:
    """Hide the progress lines that compiled code writes straight to standard error."""
    saved = os.dup(2)
    null = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
