"""What a posterior estimator sees of a frame: binary features, cepstra in context, or both."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle
from asrboost.features.binary import Selection
from asrboost.features.frames import FrameOptions, Frames
from asrboost.features.patches import Spectra
from asrboost.kaldi.datadir import DataDir


@dataclass(frozen=True)
class Inputs:
    selection: Selection | None
    cepstra: FrameOptions | None
    context: int
    """Frames of cepstra on each side."""
    step: int
    """From one of them to the next."""
    moments: Floats
    """(2, dimension): the mean and the standard deviation of the cepstra."""

    @property
    def size(self) -> int:
        return (len(self.selection.tests) if self.selection else 0) + (2 * self.context + 1) * self.moments.shape[1]

    @property
    def offsets(self) -> Ints:
        return self.step * np.arange(-self.context, self.context + 1)

    def to_bundle(self) -> Bundle:
        bundle = Bundle({"context": self.context, "step": self.step}, {"moments": self.moments})
        for name, part in (("selection", self.selection), ("cepstra", self.cepstra)):
            bundle = bundle.holding(name, part.to_bundle() if part else None)
        return bundle

    @staticmethod
    def from_bundle(bundle: Bundle) -> "Inputs":
        selection = Selection.from_bundle(bundle.part("selection")) if "selection" in bundle.header else None
        cepstra = FrameOptions.from_bundle(bundle.part("cepstra")) if "cepstra" in bundle.header else None
        context, step, moments = int(bundle.header["context"]), int(bundle.header["step"]), bundle.arrays["moments"]
        if not (0 <= context <= 50 and 0 < step <= 10 and moments.ndim == len(moments) == 2 and (selection or cepstra)):
            raise ValueError("its inputs do not fit its header")
        return Inputs(selection, cepstra, context, step, moments)


@dataclass(frozen=True)
class Block:
    """Some utterances, as they are held: the binary features as bits, and the cepstra not yet spliced."""

    inputs: Inputs
    bits: Ints
    cepstra: Floats
    centres: Ints
    """Each frame's row in ``cepstra``, where each utterance's ends repeat."""

    def rows(self, frames: Ints, noise: Floats | None = None) -> Floats:
        """Return the float32 inputs of some frames. ``noise`` is added to the spliced cepstra."""
        selection, spliced = self.inputs.selection, self.cepstra[self.centres[frames, None] + self.inputs.offsets]
        spliced = (spliced if noise is None else spliced + noise).reshape(len(frames), -1)
        return np.hstack([selection.signs(self.bits[frames]), spliced], dtype=np.float32) if selection else spliced

    @staticmethod
    def join(blocks: list["Block"]) -> "Block":
        starts = offsets_of([len(block.cepstra) for block in blocks])
        centres = np.concatenate([block.centres + start for block, start in zip(blocks, starts, strict=False)])
        bits, cepstra = np.vstack([block.bits for block in blocks]), np.vstack([block.cepstra for block in blocks])
        return Block(blocks[0].inputs, bits, cepstra, centres)


class InputReader:
    def __init__(self, inputs: Inputs, data: Path, fbanks: Path | None, transform_dir: Path | None) -> None:
        if inputs.selection and inputs.cepstra and not fbanks:
            raise InputError(
                "the binary features need filter banks beside the cepstra. Name their folder with --fbanks."
            )
        self.inputs, self.data = inputs, DataDir(data)
        self._cepstra = Frames(inputs.cepstra, self.data, transform_dir) if inputs.cepstra else None
        self._spectra = Spectra(inputs.selection.shape, DataDir(fbanks or data)) if inputs.selection else None

    def __contains__(self, utterance: object) -> bool:
        return all(utterance in source.data.feature_index for source in (self._cepstra, self._spectra) if source)

    def read(self, utterance: str, frames: int | None = None) -> Block:
        """With ``frames``, the length of an alignment, the features are cut or padded to it."""
        inputs, bits, cepstra = self.inputs, None, None
        if self._cepstra:
            cepstra = self._cepstra.read(utterance, frames)
            if cepstra.shape[1] != inputs.moments.shape[1]:
                raise InputError(f"{utterance} has other features than the model. Compute them as in training.")
            cepstra, frames = (cepstra - inputs.moments[0]) / inputs.moments[1], frames or len(cepstra)
        if self._spectra and inputs.selection:
            bits = inputs.selection.bits(self._spectra.read(utterance, frames))
            frames = len(bits)
        assert frames is not None
        cepstra = np.zeros((frames, 0)) if cepstra is None else cepstra
        times = np.arange(-(reach := inputs.offsets[-1]), frames + reach).clip(0, len(cepstra) - 1)
        bits = np.zeros((frames, 0), np.uint8) if bits is None else bits
        return Block(inputs, bits, cepstra[times].astype(np.float32), np.arange(frames) + reach)


def measure_cepstra(source: Frames) -> Floats:
    """Return ``Inputs.moments``, from up to some 200 utterances."""
    keys = sorted(source.data.feature_index)
    frames = np.vstack([source.read(key) for key in keys[:: len(keys) // 200 + 1]])
    return np.array([frames.mean(axis=0), np.maximum(frames.std(axis=0), 1e-5)])
