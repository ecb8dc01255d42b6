"""The state of a fine-tuning, from which a later run goes on."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from asrboost.base.batches import evenly_spaced
from asrboost.base.errors import InputError
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.neural.transcribed import TranscribedSpeech

FORMAT = "asrboost-adaptation-checkpoint"
VERSION = 2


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


def digest_of(origin: str, options: str, train: TranscribedSpeech, dev: Transcripts) -> str:
    """Return the digest by which a checkpoint is known to be of one training."""
    return hashlib.sha256(
        f"({origin!r}, {options}, {train.transcripts!r}, {train.seconds!r}, {dev!r})".encode()
    ).hexdigest()


def released_digests(
    origin: str, options: dict[str, Any], epochs: int, train: TranscribedSpeech, dev: TranscribedSpeech
) -> list[str]:
    """Return the digests that version 1 gave the same command. It had other defaults for two of the options."""
    whole = read_transcripts(dev.data.file("text"))
    samples = {options["dev_utterances"]: dev.transcripts}
    samples.setdefault(100, {key: whole[key] for key in evenly_spaced(sorted(whole), 100)})
    digests = []
    for count, (size, sample) in product((epochs, 2), samples.items()):
        values = {"epochs": count} | options | {"dev_utterances": size}
        settings = ", ".join(f"{name}={value!r}" for name, value in values.items())
        digests.append(digest_of(origin, f"AdaptationOptions({settings})", train, sample))
    return digests


def save_checkpoint(path: Path, digest: str, progress: Progress, weights: dict[str, Any], optimiser: Any) -> None:
    tensors = {f"best/{name}": value for name, value in progress.best_weights.items()}
    tensors |= {f"average/{name}": value for name, value in progress.average.items()}
    for name, weight in weights.items():
        tensors[f"weight/{name}"] = weight.detach()
        tensors |= {f"{moment}/{name}": value for moment, value in optimiser.state.get(weight, {}).items()}
    counts = {"step": progress.step, "dev_errors": progress.dev_errors, "seconds": progress.seconds}
    metadata = {"format": f"{FORMAT} {VERSION}", "digest": digest, "progress": json.dumps(counts)}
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
    if metadata["format"] == formats[0]:
        # Its epochs were judged in another way, so they are counted anew, from the weights that it had reached.
        return Progress(), tensors
    counts = json.loads(metadata["progress"])
    return Progress(counts["step"], counts["dev_errors"], counts["seconds"]), tensors
