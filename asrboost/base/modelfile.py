"""The container of every model: a zip of ``header.json`` and ``.npy`` arrays, never a pickle."""

import io
import json
import math
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from asrboost.base.arrays import Array
from asrboost.base.errors import InputError
from asrboost.base.inputs import open_input
from asrboost.base.outputs import open_output
from asrboost.base.versions import check_format


@dataclass(frozen=True)
class Bundle:
    """What a model stores: JSON values, and arrays by name."""

    header: dict[str, Any]
    arrays: dict[str, Array]

    def holding(self, name: str, part: "Bundle | None") -> "Bundle":
        """Return a bundle with ``part`` nested in it under ``name``."""
        if part is None:
            return self
        nested = {f"{name}/{key}": array for key, array in part.arrays.items()}
        return Bundle({**self.header, name: part.header}, {**self.arrays, **nested})

    def part(self, name: str) -> "Bundle":
        prefix = f"{name}/"
        arrays = {key.removeprefix(prefix): array for key, array in self.arrays.items() if key.startswith(prefix)}
        return Bundle(self.header[name], arrays)


def write_bundle(name: str | Path, kind: str, version: int, bundle: Bundle) -> None:
    """Write a model's header and arrays as a zip file that names its format and version."""
    header = {"format": kind, "version": version, **bundle.header}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal models give equal bytes.
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header, indent=1, ensure_ascii=False))
        for key, array in bundle.arrays.items():
            member = io.BytesIO()
            np.save(member, np.ascontiguousarray(array), allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{key}.npy"), member.getvalue())
    with open_output(name) as sink:
        sink.write(packed.getvalue())


def read_bundle(name: str | Path, versions: dict[str, int]) -> Bundle:
    """Read a model whose format is one of ``versions``, which gives the newest version of each."""
    with open_input(name) as source:
        packed = source.rest()
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            if any(member.compress_type != zipfile.ZIP_STORED for member in archive.infolist()):
                raise ValueError("compressed member")
            header = dict(json.loads(archive.read("header.json")))
            kind = header["format"] if header.get("format") in versions else next(iter(versions))
            check_format(header, str(name), kind, versions[kind])
            members = [member for member in archive.namelist() if member.endswith(".npy")]
            return Bundle(header, {member[:-4]: _parse_array(archive.read(member)) for member in members})
    except InputError:
        raise
    except Exception:
        # Damage surfaces from zipfile, json and NumPy's header parser as a dozen unrelated types.
        raise InputError(f"{name} is not an asrboost model, or is damaged. Check the path, or train again.") from None


def format_of(name: str) -> str | None:
    """Return the format of a model's file, or None for anything else."""
    if not os.path.isfile(name):
        return None
    try:
        with zipfile.ZipFile(name) as archive, archive.open("header.json") as header:
            return str(json.loads(header.read(1 << 26))["format"])
    except Exception:  # As for damage, the types are many.
        return None


def _parse_array(data: bytes) -> Array:
    # np.load would allocate whatever the header claims; a view of the bytes cannot.
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    return np.frombuffer(data, dtype, math.prod(shape), stream.tell()).reshape(shape).copy()
