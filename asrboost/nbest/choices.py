"""What decoding the whole lattice chose, kept beside the lists that were drawn from it.

A list cannot repeat that choice by itself. So a stage that applies the same weights to the list takes it from here.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

FILE_NAME = "lattice_choices"


@dataclass(frozen=True)
class LatticeChoice:
    rank: int
    posteriors: Floats
    """The lattice posteriors of its words, word by word. They may be left out."""


Choices = dict[str, LatticeChoice]
"""An utterance's choices, by the fingerprint of the weights that made each."""


def format_choices(utterance: str, choices: Choices) -> bytes:
    """Return a line for each choice: the utterance, the fingerprint, the rank and the posteriors."""
    lines = []
    for fingerprint, choice in choices.items():
        posteriors = "".join(f" {value:.4f}" for value in choice.posteriors.ravel().tolist())
        lines.append(f"{utterance} {fingerprint} {choice.rank}{posteriors}\n")
    return "".join(lines).encode()


def read_choices(folder: Path) -> dict[str, Choices]:
    """Return each utterance's choices. Most folders have none."""
    path = folder / FILE_NAME
    found: dict[str, Choices] = {}
    for place, line in read_lines(path) if path.exists() else ():
        try:
            utterance, fingerprint, rank, *posteriors = split_fields(line)
            choice = LatticeChoice(int(rank), np.asarray_chkfinite(list(map(float, posteriors))))
        except ValueError:
            raise InputError(f"{place}: expected an utterance, a fingerprint and a rank. Rescore again.") from None
        found.setdefault(utterance, {})[fingerprint] = choice
    return found
