"""Kaldi's diagonal Gaussian mixtures, which follow the transition model in a GMM's final.mdl."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.errors import InputError, located
from asrboost.base.outputs import open_output
from asrboost.kaldi.matrices import pack_matrix, pack_vector, read_matrix, read_vector
from asrboost.kaldi.specifiers import open_rxfile
from asrboost.kaldi.tokens import BINARY_MARK, TokenReader, pack_int, take_binary_mark
from asrboost.kaldi.transitions import TransitionModel, pack_transition_model, read_transition_model


@dataclass(frozen=True)
class Gmms:
    """The Gaussians of all pdfs, end to end, as float32. Pdf p owns the rows ``offsets[p]:offsets[p + 1]``."""

    offsets: Ints
    constants: Floats
    """The log weight, plus all of the log density that does not depend on the frame."""
    weights: Floats
    scaled_means: Floats
    """The means times the precisions."""
    precisions: Floats

    @staticmethod
    def of(sizes: list[int], weights: Floats, means: Floats, variances: Floats) -> "Gmms":
        constants = np.log(weights) - 0.5 * (np.log(2 * np.pi * variances) + means**2 / variances).sum(axis=1)
        arrays = (array.astype(np.float32) for array in (constants, weights, means / variances, 1 / variances))
        return Gmms(offsets_of(sizes), *arrays)

    @property
    def num_pdfs(self) -> int:
        return len(self.offsets) - 1

    def rows(self, pdf: int) -> slice:
        return slice(self.offsets[pdf], self.offsets[pdf + 1])


def read_gmm_model(name: str | Path) -> tuple[TransitionModel, Gmms]:
    """Read a final.mdl, which must hold GMMs."""
    transitions, gmms = read_any_model(name)
    if gmms is None:
        raise InputError(
            f"{name}: the model is not a GMM. Give a GMM's folder, or a table of the model's state scores."
        )
    return transitions, gmms


def read_any_model(name: str | Path) -> tuple[TransitionModel, Gmms | None]:
    """A neural network is left unread."""
    with open_rxfile(name) as source, located(source.name):
        reader = TokenReader(source, take_binary_mark(source))
        transitions = read_transition_model(reader)
        if not source.skip_space() or reader.token() != b"<DIMENSION>":
            return transitions, None
        dimension = reader.count()
        reader.expect(b"<NUMPDFS>")
        mixtures = [_read_mixture(reader, dimension) for _ in range(reader.count())]
        if transitions.tuples[:, 2:].max() >= len(mixtures):
            raise InputError("the model has fewer pdfs than its transitions use. It is damaged: make it again.")
        parts = (np.concatenate(part, dtype=np.float32) for part in zip(*mixtures, strict=True))
        return transitions, Gmms(offsets_of([len(mixture[0]) for mixture in mixtures]), *parts)


def write_gmm_model(name: str | Path, transitions: TransitionModel, gmms: Gmms) -> None:
    """Write a final.mdl in Kaldi's binary form."""
    with open_output(name) as sink:
        sink.write(BINARY_MARK + pack_transition_model(transitions))
        sink.write(b"<DIMENSION> %s<NUMPDFS> %s" % (pack_int(gmms.precisions.shape[1]), pack_int(gmms.num_pdfs)))
        for rows in map(gmms.rows, range(gmms.num_pdfs)):
            vectors = (pack_vector(array[rows], True) for array in (gmms.constants, gmms.weights))
            matrices = (pack_matrix(array[rows], True) for array in (gmms.scaled_means, gmms.precisions))
            sink.write(
                b"<DiagGMM> <GCONSTS> %s<WEIGHTS> %s<MEANS_INVVARS> %s<INV_VARS> %s</DiagGMM> " % (*vectors, *matrices)
            )


def _read_mixture(reader: TokenReader, dimension: int) -> tuple[Floats, Floats, Floats, Floats]:
    reader.expect(b"<DiagGMM>")
    parts: list[Floats] = []
    for token in (b"<GCONSTS>", b"<WEIGHTS>", b"<MEANS_INVVARS>", b"<INV_VARS>"):
        reader.expect(token)
        parts.append(read_vector(reader) if len(parts) < 2 else read_matrix(reader))
    reader.expect(b"</DiagGMM>")
    constants, weights, means, precisions = parts
    shaped = len(constants) == len(weights) > 0 and means.shape == precisions.shape == (len(weights), dimension)
    if not (shaped and np.isfinite(constants.max()) and np.isfinite(means).all() and np.isfinite(precisions).all()):
        raise InputError("a mixture has the wrong size, or NaN. The model is damaged: make it again.")
    return constants, weights, means, precisions
