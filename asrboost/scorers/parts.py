from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.outputs import copy_file
from asrboost.base.textfile import read_lines
from asrboost.nbest.extras import PART_NAMES
from asrboost.scorers._interface import Config, Model, Need, Scorer
from asrboost.scorers._tables import Utterance
from asrboost.scorers._training import Training


class Parts(Scorer):
    """The parts of the first pass's own score, which are tuned again."""

    name = "parts"
    columns = ()
    files = (PART_NAMES,)
    needs = (Need.PARTS,)
    position = 115

    def train(self, context: Training) -> None:
        copy_file(context.dev_source / PART_NAMES, context.folder / PART_NAMES)

    def load(self, folder: Path, config: Config) -> Model:
        return PartsModel([name for _, name in read_lines(folder / PART_NAMES)])


@dataclass(frozen=True)
class PartsModel(Model):
    names: list[str]

    def score(self, utterance: Utterance) -> Floats:
        if not all(parts.keys() >= set(self.names) for parts in utterance.parts):
            raise InputError(
                f"the lists lack the parts of a score that dev had: {' '.join(self.names)}. Decode them alike."
            )
        return np.array([[parts[name] for name in self.names] for parts in utterance.parts])
