"""The folder of a Whisper in 8-bit integers, which runs on a CPU with neither PyTorch nor Transformers."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import safetensors
import safetensors.numpy
import tokenizers

from asrboost.base.arrays import Array, Floats
from asrboost.base.errors import InputError
from asrboost.base.folders import draft_folder
from asrboost.base.outputs import open_output, write_text
from asrboost.base.textfile import read_text
from asrboost.base.versions import check_format, interpreting
from asrboost.neural.model_files import QUANTISED, QUANTISED_WEIGHTS
from asrboost.neural.whisper_text import WhisperSettings

if TYPE_CHECKING:
    from asrboost.neural.whisper import WhisperRecogniser

FORMAT = "asrboost-quantised-whisper"
VERSION = 1
_TOKENIZER = "tokenizer.json"
_LARGEST = 127


@dataclass(frozen=True)
class Layout:
    """The sizes that the weights do not tell."""

    encoder_layers: int
    encoder_heads: int
    decoder_layers: int
    decoder_heads: int
    hop: int
    """The samples between two frames of the spectrogram."""


@dataclass(frozen=True)
class QuantisedModel:
    settings: WhisperSettings
    layout: Layout
    weights: dict[str, Array]
    """By the names that Transformers gives them, less 'model.'."""
    tokenizer: Any


def quantise(whisper: "WhisperRecogniser", name: str) -> QuantisedModel:
    """Round the matrices of a model's linear layers and its embeddings of tokens. All else stays float32."""
    config = whisper.model.config
    if config.activation_function != "gelu":
        raise InputError(f"{name} has another activation than Whisper's own. Use it as it is.")
    given = {key.removeprefix("model."): value.numpy() for key, value in whisper.model.state_dict().items()}
    if np.array_equal(given["proj_out.weight"], given["decoder.embed_tokens.weight"]):
        del given["decoder.embed_tokens.weight"]
    weights = {"mel_filters": np.ascontiguousarray(whisper.extractor.mel_filters, np.float32)}
    for key, value in given.items():
        if value.ndim == 2 and "embed_positions" not in key:
            weights[key], weights[key.replace(".weight", ".scale")] = _rounded(value)
        else:
            weights[key] = value
    layout = Layout(
        config.encoder_layers,
        config.encoder_attention_heads,
        config.decoder_layers,
        config.decoder_attention_heads,
        whisper.extractor.hop_length,
    )
    return QuantisedModel(whisper.settings, layout, weights, whisper.tokenizer.backend_tokenizer)


def _rounded(matrix: Floats) -> tuple[Array, Floats]:
    """Return int8 (inputs, outputs), and each output's scale, for a matrix of (outputs, inputs)."""
    # AVX2 adds the products of two neighbouring inputs in 16 bits, so their weights' sum must fit a byte too.
    pairs = np.add.reduceat(matrix, np.arange(0, matrix.shape[1], 2), axis=1)
    peaks = np.maximum(np.abs(matrix).max(axis=1), np.abs(pairs).max(axis=1))
    scales = np.maximum(peaks, 1e-20) / _LARGEST
    return np.ascontiguousarray(np.round(matrix.T / scales), np.int8), scales.astype(np.float32)


def save_quantised(folder: Path, model: QuantisedModel, source: str) -> None:
    """Write the model's folder. ``source`` names the model that it was made from."""
    header = {"format": FORMAT, "version": VERSION, "source": source}
    header |= {"layout": asdict(model.layout), "settings": asdict(model.settings)}
    with draft_folder(folder, last=QUANTISED) as draft:
        with open_output(draft / QUANTISED_WEIGHTS) as sink:
            sink.write(safetensors.numpy.save(model.weights))
        write_text(draft / _TOKENIZER, model.tokenizer.to_str())
        write_text(draft / QUANTISED, json.dumps(header, indent=1) + "\n")


def load_quantised(folder: Path) -> QuantisedModel:
    """Read a folder from quantise-model."""
    path = folder / QUANTISED
    with interpreting(str(path)):
        header = dict(json.loads(read_text(path)))
        check_format(header, str(path), FORMAT, VERSION)
        settings = WhisperSettings(**header["settings"])
        layout = Layout(**header["layout"])
    try:
        weights = safetensors.numpy.load_file(folder / QUANTISED_WEIGHTS)
        tokenizer = tokenizers.Tokenizer.from_file(str(folder / _TOKENIZER))
    except Exception as error:  # Both libraries raise bare exceptions.
        raise InputError(f"cannot load {folder}: {error}. Copy it whole, or run quantise-model again.") from None
    return QuantisedModel(settings, layout, weights, tokenizer)
