"""The folder of a Whisper in 8-bit integers, which runs on a CPU with neither PyTorch nor Transformers."""

import json
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import safetensors
import safetensors.numpy
import tokenizers

from asrboost.base.arrays import Array
from asrboost.base.errors import InputError
from asrboost.base.folders import draft_folder
from asrboost.base.outputs import open_output, write_text
from asrboost.base.textfile import read_text
from asrboost.base.versions import check_format, interpreting
from asrboost.neural.model_files import QUANTISED, QUANTISED_WEIGHTS
from asrboost.neural.whisper_text import WhisperSettings

FORMAT = "asrboost-quantised-whisper"
VERSION = 1
_GRAPHS = ("encoder", "memory", "step", "text_head")
_TOKENIZER = "tokenizer.json"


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
class StoredGraph:
    content: bytes
    """In ONNX's form, without the weights. So graphs can share those, and need not fit into its limit of 2 GB."""
    weights: list[str]
    """The names of those that it takes."""


@dataclass(frozen=True)
class QuantisedModel:
    settings: WhisperSettings
    layout: Layout
    weights: dict[str, Array]
    """By the names that Transformers gives them, less 'model.'."""
    tokenizer: Any
    graphs: dict[str, StoredGraph]


def save_quantised(folder: Path, model: QuantisedModel, source: str) -> None:
    """Write the model's folder. ``source`` names the model that it was made from."""
    header = {"format": FORMAT, "version": VERSION, "source": source}
    header |= {"layout": asdict(model.layout), "settings": asdict(model.settings)}
    header |= {"graphs": {name: graph.weights for name, graph in model.graphs.items()}}
    with draft_folder(folder, last=QUANTISED) as draft:
        for name, graph in model.graphs.items():
            with open_output(draft / f"{name}.onnx") as sink:
                sink.write(graph.content)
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
        taken = {name: list(header["graphs"][name]) for name in _GRAPHS}
    try:
        weights = safetensors.numpy.load_file(folder / QUANTISED_WEIGHTS)
        tokenizer = _tokenizer_of((folder / _TOKENIZER).read_bytes())
        graphs = {name: StoredGraph((folder / f"{name}.onnx").read_bytes(), taken[name]) for name in _GRAPHS}
    except Exception as error:  # Both libraries raise bare exceptions.
        raise InputError(f"cannot load {folder}: {error}. Copy it whole, or run quantise-model again.") from None
    return QuantisedModel(settings, layout, weights, tokenizer, graphs)


@lru_cache(1)
def _tokenizer_of(content: bytes) -> Any:
    """A fine-tuned model has the same tokenizer as its original, and that is slow to build."""
    return tokenizers.Tokenizer.from_buffer(content)
