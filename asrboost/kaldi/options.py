"""Kaldi's option files: ``conf/mfcc.conf``, ``cmvn_opts``, ``splice_opts`` and their like."""

import math
from pathlib import Path
from typing import Any

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_lines, split_fields

_TRUTH = {"": True, "true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


def read_options(path: Path, defaults: dict[str, Any], *, ignore_others: bool = False) -> dict[str, Any]:
    """Return ``defaults`` updated by the file's ``--name=value`` flags. A missing file sets none.

    Names are spelt with underscores, and each value takes the type of its default.
    """
    options = dict(defaults)
    for place, line in read_lines(path) if path.exists() else ():
        for flag in split_fields(line.partition("#")[0]):
            name, _, text = flag.removeprefix("--").partition("=")
            name = name.replace("-", "_")
            if flag.startswith("--") and name in defaults:
                options[name] = _convert(text, defaults[name], f"{place}: {flag}")
            elif not flag.startswith("--") or not ignore_others:
                known = ", ".join(f"--{known.replace('_', '-')}" for known in defaults)
                raise InputError(f"{place}: asrboost cannot apply '{flag}'. It knows {known}, as --name=value.")
    return options


def _convert(text: str, default: Any, place: str) -> Any:
    try:
        value = _TRUTH[text.lower()] if isinstance(default, bool) else type(default)(text)
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError
    except (KeyError, ValueError):
        raise InputError(f"{place} needs a value like '{str(default).lower()}'.") from None
    return value
