"""The files of a pretrained model's folder, and what is wrong with one that cannot be loaded."""

import json
from collections.abc import Collection
from fnmatch import fnmatch
from pathlib import Path

from asrboost.base.errors import InputError

WEIGHTS = ("model.safetensors", "model-*.safetensors")
INDEX = "model.safetensors.index.json"
QUANTISED = "quantised.json"
"""The settings of a folder from quantise-model, by which it is known."""
QUANTISED_WEIGHTS = "quantised.safetensors"
_LFS_POINTER = b"version https://git-lfs"
_OTHER_FORMS = (
    (
        ("pytorch_model*.bin",),
        "has only pickled weights. Pickled weights are never loaded: if you trust them, convert them with "
        "save_pretrained, and name that folder. If the hub has a conversion, name it as MODEL@refs/pr/N.",
    ),
    (("model.bin",), "is converted for CTranslate2 or faster-whisper. Name the model that it was converted from."),
    (("ggml*.bin", "*.gguf"), "is converted for whisper.cpp or llama.cpp. Name the model that it was converted from."),
    (("*.onnx",), "is converted to ONNX. Name the model that it was converted from."),
    (
        ("*.pt", "*.pth", "*.ckpt", "*.nemo", "*.h5", "*.msgpack"),
        "is another toolkit's checkpoint. Name a model that Transformers saved, or give its hypotheses as lists.",
    ),
)


def is_quantised(folder: Path) -> bool:
    """Tell whether quantise-model wrote this folder."""
    return (folder / QUANTISED).is_file()


def is_whisper(folder: Path) -> bool:
    """Tell whether a model is a Whisper, without loading it."""
    try:
        return is_quantised(folder) or json.loads((folder / "config.json").read_bytes())["model_type"] == "whisper"
    except (OSError, ValueError, KeyError, TypeError):
        return False


def shown_name(name: str) -> str:
    """Return the name by which people know a model, which for a quantised one is its source's."""
    try:
        return f"{json.loads((Path(name) / QUANTISED).read_bytes())['source']} in 8 bits"
    except (OSError, ValueError, KeyError, TypeError):
        return name


def weight_files(folder: Path) -> list[Path]:
    """Return the files of a model's weights."""
    patterns = [QUANTISED_WEIGHTS] if is_quantised(folder) else WEIGHTS
    return sorted(path for pattern in patterns for path in folder.glob(pattern) if path.exists())


def count_weights(folder: Path) -> float:
    """Return about how many weights a model has, from its files' sizes."""
    return sum(path.stat().st_size for path in weight_files(folder)) / (1 if is_quantised(folder) else 4)


def missing_files(folder: Path) -> list[str]:
    """Return the names of the config and the files of weights that a folder lacks."""
    wanted = [QUANTISED_WEIGHTS] if is_quantised(folder) else ["config.json", *_shards(folder)]
    return [name for name in wanted if not (folder / name).is_file()]


def check_form(name: str, files: Collection[str]) -> None:
    """Refuse a model whose files show that it is not a whole one, with safetensors weights."""
    if "adapter_config.json" in files:
        raise InputError(
            f"{name} is a LoRA or other PEFT adapter. Merge it into its base model with peft's merge_and_unload(), "
            "save that with its processor in a new folder, and name that folder."
        )
    if _has_any(files, WEIGHTS):
        return
    for patterns, cause in _OTHER_FORMS:
        if _has_any(files, patterns):
            raise InputError(f"{name} {cause}")


def check_folder(name: str, folder: Path) -> None:
    """Refuse a folder that does not hold a whole model, with the cause."""
    check_form(name, [] if is_quantised(folder) else [path.name for path in folder.iterdir()])
    if missing := missing_files(folder):
        raise InputError(f"{name} lacks {missing[0]}. Name the folder that save_pretrained wrote, or copy it whole.")
    for path in weight_files(folder):
        with path.open("rb") as file:
            if file.read(len(_LFS_POINTER)) == _LFS_POINTER:
                raise InputError(f"{path} is only a pointer of Git LFS. Fetch the weights with 'git lfs pull'.")


def _has_any(files: Collection[str], patterns: Collection[str]) -> bool:
    return any(fnmatch(file, pattern) for file in files for pattern in patterns)


def _shards(folder: Path) -> list[str]:
    if (folder / WEIGHTS[0]).exists():
        return []
    if not (folder / INDEX).exists():
        return [INDEX if weight_files(folder) else WEIGHTS[0]]
    try:
        return sorted(map(str, set(json.loads((folder / INDEX).read_bytes())["weight_map"].values())))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{folder / INDEX} is damaged. Copy or download the model again.") from None
