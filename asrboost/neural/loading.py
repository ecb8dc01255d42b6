"""Load a pretrained model's parts with its maker's library."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
import transformers

from asrboost.base.errors import InputError
from asrboost.neural.model_files import is_quantised

SPEECH_KINDS = ("whisper", "wav2vec2", "hubert", "wavlm")
_EXTRACTOR_FILES = ("preprocessor_config.json", "processor_config.json")
_TOKENIZER_FILES = ("tokenizer.json", "tokenizer.model", "vocab.json", "vocab.txt")
log = logging.getLogger(__name__)


def speech_kind(folder: Path, name: str) -> str:
    """Return which of ``SPEECH_KINDS`` a model is."""
    kind = str(load_config(folder, name).model_type)
    if kind not in SPEECH_KINDS:
        raise InputError(f"{name} is a {kind} model. Name one of these kinds: {', '.join(SPEECH_KINDS)}.")
    return kind


def load_config(folder: Path, name: str) -> Any:
    """Load a model's config."""
    if is_quantised(folder):
        raise InputError(f"{name} is quantised, and can only listen and score. Name the model that it was made from.")
    with loading(name):
        return transformers.AutoConfig.from_pretrained(folder, trust_remote_code=False)


def load_tokenizer(folder: Path, name: str) -> Any:
    """Load a tokenizer. The library would make an empty one of a folder that has none."""
    _require(folder, name, _TOKENIZER_FILES, "tokenizer")
    with loading(name):
        return transformers.AutoTokenizer.from_pretrained(folder, trust_remote_code=False)


def load_extractor(folder: Path, name: str) -> Any:
    """Load a feature extractor. Whisper's gets as many mel bins as the model takes."""
    _require(folder, name, _EXTRACTOR_FILES, "feature extractor")
    with loading(name):
        extractor = transformers.AutoFeatureExtractor.from_pretrained(folder, trust_remote_code=False)
    config = load_config(folder, name)
    if config.model_type != "whisper" or extractor.feature_size == config.num_mel_bins:
        return extractor
    log.warning(
        "%s takes %d mel bins, so those are used, and not its processor's %d",
        name,
        config.num_mel_bins,
        extractor.feature_size,
    )
    kept = {option: getattr(extractor, option) for option in ("sampling_rate", "hop_length", "chunk_length", "n_fft")}
    return transformers.WhisperFeatureExtractor(feature_size=config.num_mel_bins, **kept)


def load_weights(loader: Any, folder: Path, name: str, unused: Collection[str] = (), half: bool = False) -> Any:
    """Load a model. Only the weights whose names hold one of ``unused`` may be missing."""
    with loading(name):
        model, outcome = loader.from_pretrained(
            folder,
            use_safetensors=True,
            trust_remote_code=False,
            dtype=torch.float16 if half else torch.float32,
            output_loading_info=True,
            ignore_mismatched_sizes=True,
        )
    for key, stored, wanted in sorted(outcome["mismatched_keys"]):
        raise InputError(
            f"{name}: the weight {key} is {tuple(stored)}, but config.json asks for {tuple(wanted)}. Put back the "
            "config.json that was saved with the weights."
        )
    # The library fills a missing weight with random numbers, or leaves its memory as it was.
    for key in sorted(outcome["missing_keys"]):
        if "masked_spec_embed" in key:
            torch.nn.init.zeros_(model.get_parameter(key))
        elif not any(part in key for part in unused):
            raise InputError(f"{name} lacks the weight {key}. Name a whole model that was trained for this task.")
    return model.eval()


@contextmanager
def loading(name: str) -> Iterator[None]:
    """Keep the library quiet, and turn its failure into one line."""
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        yield
    except Exception as error:  # Damage surfaces from json, safetensors and PyTorch as unrelated types.
        if isinstance(error, MemoryError) or "memory" in str(error):
            raise
        cause = str(error).strip().partition("\n")[0].partition(". ")[0].rstrip(".")
        remedy = "Download it again, or save it again with its processor."
        if "trust_remote_code" in str(error):
            cause = "it comes with code of its own, which is never run"
            remedy = "Name a model that Transformers itself implements."
        elif isinstance(error, ImportError):
            remedy = "Install that, or name a model that does without it."
        elif "does not recognize this architecture" in str(error):
            remedy = "Upgrade Transformers, or name another model."
        raise InputError(f"cannot load {name}: {cause}. {remedy}") from None


def _require(folder: Path, name: str, files: Collection[str], part: str) -> None:
    if not any((folder / file).exists() for file in files):
        raise InputError(
            f"{name} lacks the files of its {part}, such as {next(iter(files))}. Copy them from the model that it was "
            "trained from. If its download was cut short, run again with a network."
        )
