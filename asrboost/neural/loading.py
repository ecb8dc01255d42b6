"""Load a pretrained model's parts with its maker's library."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.limits import usable_cpus
from asrboost.features.audio import resample

SPEECH_KINDS = ("whisper", "wav2vec2", "hubert", "wavlm")
_MIN_SECONDS = 0.1


def choose_device(device: str) -> str:
    """``device`` is 'cpu', 'cuda', or 'auto' for a GPU where there is one."""
    if device == "cuda" and not torch.cuda.is_available():
        raise InputError("PyTorch finds no GPU here. Install its CUDA build, or pass --device cpu.")
    return "cuda" if device != "cpu" and torch.cuda.is_available() else "cpu"


def use_threads(count: int | None) -> None:
    """Let PyTorch use so many threads, or all usable CPUs. Otherwise a stage has one, and jobs share out the CPUs."""
    torch.set_num_threads(count or usable_cpus())


def speech_kind(folder: Path, name: str) -> str:
    """Return which of ``SPEECH_KINDS`` a model is."""
    kind = str(load_part(transformers.AutoConfig, folder, name).model_type)
    if kind not in SPEECH_KINDS:
        raise InputError(f"{name} is a {kind} model. Name one of these kinds: {', '.join(SPEECH_KINDS)}.")
    return kind


def load_part(loader: Any, folder: Path, name: str) -> Any:
    """Load a config, a feature extractor or a tokenizer."""
    with _loading(name):
        return loader.from_pretrained(folder, trust_remote_code=False)


def load_weights(loader: Any, folder: Path, name: str, unused: Collection[str] = ()) -> Any:
    """Load a model. Only the weights whose names hold one of ``unused`` may be missing."""
    with _loading(name):
        model, loading = loader.from_pretrained(
            folder, use_safetensors=True, trust_remote_code=False, dtype=torch.float32, output_loading_info=True
        )
    # The library fills a missing weight with random numbers, or leaves its memory as it was.
    for key in sorted(loading["missing_keys"]):
        if "masked_spec_embed" in key:
            torch.nn.init.zeros_(model.get_parameter(key))
        elif not any(part in key for part in unused):
            raise InputError(f"{name} lacks the weight {key}. Name a whole model that was trained for this task.")
    return model.eval()


def as_waveform(samples: Floats, rate: int, wanted_rate: int) -> Floats:
    """Turn samples on the scale of 16-bit integers into what a model hears, which is never very short."""
    audio = (samples if rate == wanted_rate else resample(samples, rate, wanted_rate)).astype(np.float32) / 32768
    return np.pad(audio, (0, max(int(_MIN_SECONDS * wanted_rate) - len(audio), 0)))


@contextmanager
def _loading(name: str) -> Iterator[None]:
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        yield
    except Exception as error:  # Damage surfaces from json, safetensors and PyTorch as unrelated types.
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"cannot load {name}: {cause} Save it again, with its processor.") from None
