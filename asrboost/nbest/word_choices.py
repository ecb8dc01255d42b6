"""The words that the chooser took from a list's network, kept beside the lists.

A stage that applies the same weights to the lists then gives these words, and not the fusion's whole sentence.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

FILE_NAME = "word_choices"


@dataclass(frozen=True)
class WordChoice:
    rank: int
    """That of the hypothesis which is most like the words, and may have just those."""
    words: list[str]
    confidences: Floats


def format_word_choice(utterance: str, fingerprint: str, choice: WordChoice) -> bytes:
    """Return a line: the utterance, the weights' fingerprint, the rank, and each word with its confidence."""
    words = "".join(f" {word} {value:.4f}" for word, value in zip(choice.words, choice.confidences, strict=True))
    return f"{utterance} {fingerprint} {choice.rank}{words}\n".encode()


def read_word_choices(folder: Path) -> dict[str, dict[str, WordChoice]]:
    """Return each utterance's choice, by the fingerprint of the weights that it was made with."""
    path = folder / FILE_NAME
    found: dict[str, dict[str, WordChoice]] = {}
    for place, line in read_lines(path) if path.exists() else ():
        try:
            utterance, fingerprint, rank, *rest = split_fields(line)
            confidences = np.array([float(value) for _, value in zip(rest[::2], rest[1::2], strict=True)])
            if not ((confidences >= 0) & (confidences <= 1)).all():
                raise ValueError
            found.setdefault(utterance, {})[fingerprint] = WordChoice(int(rank), rest[::2], confidences)
        except ValueError:
            raise InputError(
                f"{place}: expected an utterance, a fingerprint, a rank, and words with confidences. Rescore again."
            ) from None
    return found
