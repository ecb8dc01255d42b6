"""A set of binary features: Eq. (1), for the pairs of bins that were chosen."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Array, Ints
from asrboost.base.errors import InputError
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.features._binary import compare_bins
from asrboost.features.patches import PatchShape

FORMAT = "asrboost-bbf"
VERSION = 1


@dataclass(frozen=True)
class Selection:
    """The selected binary features, each of which compares two bins of a time-frequency patch."""

    shape: PatchShape
    phones: list[str]
    """The phone that each feature was chosen for."""
    tests: Ints
    """int32 (features, 3): two bins of a patch, and the least difference between them that gives +1."""

    def bits(self, spectra: Ints) -> Ints:
        """Return uint8 (frames, bytes), for what ``Spectra.read`` returns."""
        times, bands = np.divmod(self.tests[:, :2], self.shape.bands)
        places = np.stack([bands, times], axis=2).reshape(-1, 4).astype(np.int32)
        frames = len(spectra) - self.shape.width + 1
        return compare_bins(np.ascontiguousarray(spectra.T), frames, places, np.ascontiguousarray(self.tests[:, 2]))

    def signs(self, bits: Array) -> Ints:
        """Unpack rows of packed bits into int8 (frames, features), each +1 or -1."""
        return np.unpackbits(bits, axis=1, count=len(self.tests)).view(np.int8) * np.int8(2) - np.int8(1)

    def to_bundle(self) -> Bundle:
        """Return the header and arrays that store this."""
        return Bundle(asdict(self.shape) | {"phones": self.phones}, {"tests": self.tests})

    @staticmethod
    def from_bundle(bundle: Bundle) -> "Selection":
        """Rebuild what ``to_bundle`` stored."""
        header = bundle.header
        tests = bundle.arrays["tests"].astype(np.int32)
        shape = PatchShape(
            int(header["bands"]),
            int(header["context"]),
            bool(header["cmvn"]),
            header["frontend"] and dict(header["frontend"]),
        )
        inside = ((tests[:, :2] >= 0) & (tests[:, :2] < shape.bands * shape.width)).all()
        sound = shape.bands > 0 and 0 <= shape.context <= 50 and (abs(tests[:, 2]) < 1 << 15).all()
        if tests.shape != (len(header["phones"]), 3) or not (inside and sound):
            raise ValueError("its pairs do not fit its header")
        return Selection(shape, [str(phone) for phone in header["phones"]], tests)


def join_selections(parts: Sequence[Selection]) -> Selection:
    """Concatenate selections that were made on patches of the same shape."""
    if any(part.shape != parts[0].shape for part in parts):
        raise InputError("the selections are for different filter banks or contexts. Select them alike.")
    phones = [phone for part in parts for phone in part.phones]
    return Selection(parts[0].shape, phones, np.vstack([part.tests for part in parts]))


def save_selection(name: str | Path, selection: Selection) -> None:
    """Write a selection of binary features to a file."""
    write_bundle(name, FORMAT, VERSION, selection.to_bundle())


def load_selection(name: str | Path) -> Selection:
    """Read a file that ``save_selection`` wrote."""
    bundle = read_bundle(name, {FORMAT: VERSION})
    with interpreting(str(name)):
        return Selection.from_bundle(bundle)
