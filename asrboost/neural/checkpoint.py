"""The state of a fine-tuning, from which a later run goes on."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from asrboost.base.errors import InputError

FORMAT = "asrboost-adaptation-checkpoint"
VERSION = 1


@dataclass
class Progress:
    step: int = 0
    dev_errors: list[int] = field(default_factory=list)
    """Those of the original, and then after each epoch."""
    best_weights: dict[str, Tensor] = field(default_factory=dict)
    """Those of the best epoch, once training has gone on beyond it."""


def save_checkpoint(path: Path, digest: str, progress: Progress, weights: dict[str, Any], optimiser: Any) -> None:
    tensors = {f"best/{name}": value for name, value in progress.best_weights.items()}
    for name, weight in weights.items():
        tensors[f"weight/{name}"] = weight.detach()
        tensors |= {f"{moment}/{name}": value for moment, value in optimiser.state.get(weight, {}).items()}
    counts = asdict(Progress(progress.step, progress.dev_errors))
    draft = path.with_suffix(".draft")
    try:
        save_file(tensors, draft, {"format": f"{FORMAT} {VERSION}", "digest": digest, "progress": json.dumps(counts)})
        os.replace(draft, path)
    except (OSError, SafetensorError) as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"cannot write {path}: {error}. Check that the disk has room.") from None


def restore_checkpoint(path: Path, digest: str, weights: dict[str, Any], optimiser: Any) -> Progress:
    """Load the weights and the optimiser's state, if the file is of this same training. Otherwise start afresh."""
    try:
        with safe_open(path, "pt") as file:
            metadata = file.metadata() or {}
            if (metadata.get("format"), metadata.get("digest")) != (f"{FORMAT} {VERSION}", digest):
                return Progress()
            tensors = {key: file.get_tensor(key).clone() for key in file.keys()}  # noqa: SIM118  It is no dict.
    except (OSError, SafetensorError):
        return Progress()
    progress = Progress(**json.loads(metadata["progress"]))
    for key, value in tensors.items():
        kind, name = key.split("/", 1)
        if kind == "best":
            progress.best_weights[name] = value
        elif kind == "weight":
            weights[name].data.copy_(value)
        else:
            optimiser.state[weights[name]][kind] = value.to(weights[name].device)
    return progress
