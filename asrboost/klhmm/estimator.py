"""A trained estimator of phone posteriors (section III-C)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.klhmm.inputs import Block, Inputs
from asrboost.klhmm.network import Network, count_values
from asrboost.nbest.frame_labels import STATES
from asrboost.nbest.phones import PhoneClasses

FORMAT, VERSION = "asrboost-posteriors", 2
_FLOOR = -16.0
_BATCH = 2048


@dataclass(frozen=True)
class Estimator:
    """A network, with the inputs that it reads and the phone classes that it tells apart."""

    classes: PhoneClasses
    inputs: Inputs
    network: Network
    """It has an output for each phone, or for each of its three states."""

    @property
    def by_state(self) -> bool:
        """Whether the outputs are HMM states rather than phones."""
        return self.network.sizes[-1] > len(self.classes.names)

    def log_posteriors(self, block: Block) -> Floats:
        """Return float32 (frames, outputs). The floor keeps one frame's divergence within bounds."""
        parts = np.array_split(np.arange(len(block.centres)), len(block.centres) // _BATCH + 1)
        logs = np.vstack([self.network.log_posteriors(block.rows(part)) for part in parts])
        return np.maximum(logs, np.float32(_FLOOR))

    def to_bundle(self) -> Bundle:
        bundle = Bundle({"sizes": self.network.sizes}, {"values": self.network.values})
        return bundle.holding("phones", self.classes.to_bundle()).holding("inputs", self.inputs.to_bundle())

    @staticmethod
    def from_bundle(bundle: Bundle) -> "Estimator":
        classes = PhoneClasses.from_bundle(bundle.part("phones"))
        inputs = Inputs.from_bundle(bundle.part("inputs"))
        sizes = tuple(map(int, bundle.header["sizes"]))
        values = bundle.arrays["values"].astype(np.float32)
        ends = sizes[0] == inputs.size and sizes[-1] in (len(classes.names), STATES * len(classes.names))
        if not (ends and min(sizes) > 0 and values.shape == (count_values(sizes),) and np.isfinite(values).all()):
            raise ValueError("its network does not fit its header")
        return Estimator(classes, inputs, Network(sizes, values))


def save_estimator(name: str | Path, estimator: Estimator) -> None:
    """Write an estimator to a model file."""
    write_bundle(name, FORMAT, estimator.inputs.version, estimator.to_bundle())


def load_estimator(name: str | Path) -> Estimator:
    """Read a file from train-posteriors."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        return Estimator.from_bundle(bundle)
