"""The state of a fine-tuning, from which a later run goes on."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from asrboost.base.errors import InputError

FORMAT = "asrboost-adaptation-checkpoint"
VERSION = 2
_EPOCHS_OF_VERSION_1 = 2
"""The default number of epochs when version 1 was written."""


@dataclass
class Progress:
    step: int = 0
    dev_errors: list[int] = field(default_factory=list)
    """Those of the original, and then after each epoch."""
    seconds: float = 0.0
    """The time that training has taken."""
    average: dict[str, Tensor] = field(default_factory=dict)
    """The running average of the weights."""
    best_weights: dict[str, Tensor] = field(default_factory=dict)
    """Those of the best epoch."""


def digests_of(origin: str, options: dict[str, Any], epochs: int, material: tuple[object, ...]) -> list[str]:
    """Return the digests by which a checkpoint is known to be of this training. A new one is given the first.

    The others are those of version 1, in which the number of epochs decided the learning rate.
    """
    settings = ", ".join(f"{name}={value!r}" for name, value in options.items())
    forms = [settings, *(f"AdaptationOptions(epochs={count}, {settings})" for count in (epochs, _EPOCHS_OF_VERSION_1))]
    rest = ", ".join(map(repr, material))
    return [hashlib.sha256(f"({origin!r}, {form}, {rest})".encode()).hexdigest() for form in forms]


def save_checkpoint(
    path: Path, digests: list[str], progress: Progress, weights: dict[str, Any], optimiser: Any
) -> None:
    tensors = {f"best/{name}": value for name, value in progress.best_weights.items()}
    tensors |= {f"average/{name}": value for name, value in progress.average.items()}
    for name, weight in weights.items():
        tensors[f"weight/{name}"] = weight.detach()
        tensors |= {f"{moment}/{name}": value for moment, value in optimiser.state.get(weight, {}).items()}
    counts = {"step": progress.step, "dev_errors": progress.dev_errors, "seconds": progress.seconds}
    metadata = {"format": f"{FORMAT} {VERSION}", "digest": digests[0], "progress": json.dumps(counts)}
    draft = path.with_suffix(".draft")
    try:
        save_file(tensors, draft, metadata)
        os.replace(draft, path)
    except (OSError, SafetensorError) as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"cannot write {path}: {error}. Check that the disk has room.") from None


def restore_checkpoint(path: Path, digests: list[str], weights: dict[str, Any], optimiser: Any) -> Progress:
    """Load the weights and the optimiser's state, if the file is of this same training. Otherwise start afresh."""
    progress, tensors = _read(path, digests)
    for key, value in tensors.items():
        kind, name = key.split("/", 1)
        if kind == "best":
            progress.best_weights[name] = value
        elif kind == "average":
            progress.average[name] = value.to(weights[name].device)
        elif kind == "weight":
            weights[name].data.copy_(value)
        else:
            optimiser.state[weights[name]][kind] = value.to(weights[name].device)
    progress.average = progress.average or {name: weight.detach().clone() for name, weight in weights.items()}
    return progress


def _read(path: Path, digests: list[str]) -> tuple[Progress, dict[str, Tensor]]:
    formats = [f"{FORMAT} {version}" for version in range(1, VERSION + 1)]
    try:
        with safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
            if metadata.get("format") not in formats or metadata.get("digest") not in digests:
                return Progress(), {}
            tensors = {key: file.get_tensor(key).clone() for key in file.keys()}  # noqa: SIM118  It is no dict.
    except (OSError, SafetensorError):
        return Progress(), {}
    counts = json.loads(metadata["progress"])
    return Progress(counts["step"], counts["dev_errors"], counts.get("seconds", 0.0)), tensors
