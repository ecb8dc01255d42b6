"""How an encoder's layers become the scorers' features. Reading one needs no neural library."""

from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting, whole
from asrboost.features.frames import FrameOptions
from asrboost.neural.hub import ModelIdentity

FORMAT = "asrboost-projection"
VERSION = 1


@dataclass(frozen=True)
class Projection:
    encoder: ModelIdentity
    layers: tuple[int, ...]
    method: str
    matrix: Floats
    """float32 (the layers' features, dimension)."""
    cepstra: FrameOptions | None
    """The first pass's features, if they stay beside the encoder's."""


def save_projection(name: str | Path, projection: Projection) -> None:
    header = {"encoder": asdict(projection.encoder), "layers": projection.layers, "method": projection.method}
    cepstra = projection.cepstra.to_bundle() if projection.cepstra else None
    write_bundle(name, FORMAT, VERSION, Bundle(header, {"matrix": projection.matrix}).holding("cepstra", cepstra))


def load_projection(name: str | Path) -> Projection:
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        header = bundle.header
        layers = tuple(whole(layer, 0, 1000) for layer in header["layers"])
        matrix = bundle.arrays["matrix"].astype(np.float32)
        if not layers or matrix.ndim != 2 or not np.isfinite(matrix).all():
            raise ValueError("its matrix does not fit its header")
        cepstra = FrameOptions.from_bundle(bundle.part("cepstra")) if "cepstra" in header else None
        return Projection(ModelIdentity(**header["encoder"]), layers, str(header["method"]), matrix, cepstra)
