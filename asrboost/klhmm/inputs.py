"""What a posterior estimator sees of a frame: binary features, cepstra in context, or both."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle
from asrboost.features.audio import read_audio
from asrboost.features.binary import Selection
from asrboost.features.frames import FrameOptions, Frames
from asrboost.features.patches import Spectra
from asrboost.features.pitch import pitch_features
from asrboost.kaldi.datadir import DataDir


@dataclass(frozen=True)
class Inputs:
    """The features that a network reads: a selection of binary features, spliced cepstra, or both."""

    selection: Selection | None
    cepstra: FrameOptions | None
    context: int
    """Frames of cepstra on each side."""
    step: int
    """Frames from one spliced frame to the next."""
    moments: Floats
    """(2, dimension): the mean and the standard deviation of the cepstra."""
    pitch: bool = False
    """Whether pitch features follow each frame's cepstra, and count among them."""

    @property
    def size(self) -> int:
        """The number of inputs for one frame."""
        binary = len(self.selection.tests) if self.selection else 0
        return binary + (2 * self.context + 1) * self.moments.shape[1]

    @property
    def version(self) -> int:
        """The oldest version of a model file that can hold them."""
        return 2 if self.pitch else 1

    @property
    def offsets(self) -> Ints:
        """The positions of the spliced frames, relative to the centre."""
        return self.step * np.arange(-self.context, self.context + 1)

    def to_bundle(self) -> Bundle:
        header = {"context": self.context, "step": self.step} | ({"pitch": True} if self.pitch else {})
        bundle = Bundle(header, {"moments": self.moments})
        for name, part in (("selection", self.selection), ("cepstra", self.cepstra)):
            bundle = bundle.holding(name, part.to_bundle() if part else None)
        return bundle

    @staticmethod
    def from_bundle(bundle: Bundle) -> "Inputs":
        selection = Selection.from_bundle(bundle.part("selection")) if "selection" in bundle.header else None
        cepstra = FrameOptions.from_bundle(bundle.part("cepstra")) if "cepstra" in bundle.header else None
        context = int(bundle.header["context"])
        step = int(bundle.header["step"])
        moments = bundle.arrays["moments"]
        if not (0 <= context <= 50 and 0 < step <= 10 and moments.ndim == len(moments) == 2 and (selection or cepstra)):
            raise ValueError("its inputs do not fit its header")
        return Inputs(selection, cepstra, context, step, moments, bool(bundle.header.get("pitch")))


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
        spliced = self.cepstra[self.centres[frames, None] + self.inputs.offsets]
        if noise is not None:
            spliced = spliced + noise
        spliced = spliced.reshape(len(frames), -1)
        selection = self.inputs.selection
        if not selection:
            return spliced
        return np.hstack([selection.signs(self.bits[frames]), spliced], dtype=np.float32)

    @staticmethod
    def join(blocks: list["Block"]) -> "Block":
        """Return one block with the frames of all."""
        starts = offsets_of([len(block.cepstra) for block in blocks])
        centres = np.concatenate([block.centres + start for block, start in zip(blocks, starts, strict=False)])
        bits = np.vstack([block.bits for block in blocks])
        cepstra = np.vstack([block.cepstra for block in blocks])
        return Block(blocks[0].inputs, bits, cepstra, centres)


class InputReader:
    """Reads a network's inputs from a data folder, an utterance at a time."""

    def __init__(self, inputs: Inputs, data: Path, fbanks: Path | None, transform_dir: Path | None) -> None:
        if inputs.selection and inputs.cepstra and not fbanks:
            raise InputError(
                "the binary features need filter banks beside the cepstra. Name their folder with --fbanks."
            )
        self.inputs = inputs
        self.data = DataDir(data)
        self._cepstra = Frames(inputs.cepstra, self.data, transform_dir) if inputs.cepstra else None
        self._spectra = Spectra(inputs.selection.shape, DataDir(fbanks or data)) if inputs.selection else None

    def __contains__(self, utterance: object) -> bool:
        return all(utterance in source.data.feature_index for source in (self._cepstra, self._spectra) if source)

    def read(self, utterance: str, frames: int | None = None) -> Block:
        """Return an utterance's inputs. With ``frames``, an alignment's length, they are cut or padded to it."""
        inputs = self.inputs
        bits = None
        cepstra = None
        if self._cepstra:
            cepstra = _read_cepstra(self._cepstra, utterance, frames, inputs.pitch)
            if cepstra.shape[1] != inputs.moments.shape[1]:
                raise InputError(f"{utterance} has other features than the model. Compute them as in training.")
            cepstra = (cepstra - inputs.moments[0]) / inputs.moments[1]
            frames = frames or len(cepstra)
        if self._spectra and inputs.selection:
            bits = inputs.selection.bits(self._spectra.read(utterance, frames))
            frames = len(bits)
        assert frames is not None
        cepstra = np.zeros((frames, 0)) if cepstra is None else cepstra
        reach = inputs.offsets[-1]
        times = np.arange(-reach, frames + reach).clip(0, len(cepstra) - 1)
        bits = np.zeros((frames, 0), np.uint8) if bits is None else bits
        return Block(inputs, bits, cepstra[times].astype(np.float32), np.arange(frames) + reach)


def measure_cepstra(source: Frames, pitch: bool) -> Floats:
    """Return ``Inputs.moments``, from up to some 200 utterances."""
    keys = sorted(source.data.feature_index)
    frames = np.vstack([_read_cepstra(source, key, None, pitch) for key in keys[:: len(keys) // 200 + 1]])
    return np.array([frames.mean(axis=0), np.maximum(frames.std(axis=0), 1e-5)])


def _read_cepstra(source: Frames, utterance: str, frames: int | None, pitch: bool) -> Floats:
    cepstra = source.read(utterance, frames)
    if not pitch:
        return cepstra
    data = source.data
    data.file("wav.scp", "The network listens to the pitch, so it needs the audio.")
    samples, rate = read_audio(utterance, data.recording(utterance))
    return np.hstack([cepstra, pitch_features(samples, rate, len(cepstra), data.frame_shift)])
