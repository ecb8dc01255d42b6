"""Find a pretrained model's files, in a folder or by its Hugging Face name. No code or pickle of its is ever loaded."""

import hashlib
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.neural.extra import check_extra

FORMAT = "asrboost-pinned-model"
VERSION = 2
_WEIGHTS = ("model.safetensors", "model-*.safetensors")
_SETTINGS = ("*config.json", "model.safetensors.index.json")
_TOKENIZER = ("tokenizer.json", "tokenizer.model", "vocab.json", "merges.txt", "*tokens*.json", "normalizer.json")


@dataclass(frozen=True)
class ModelIdentity:
    """What tells one pretrained model from every other."""

    name: str
    revision: str | None
    """The commit on the hub. A folder has none."""
    digest: str
    """SHA-256 of its weights."""


def find_model(name: str, trained_with: ModelIdentity | None = None) -> tuple[Path, ModelIdentity]:
    """Return the folder of a model's files, downloaded if need be. It must be the one ``trained_with``, if any.

    ``name`` may be a file that ``write_pin`` wrote.
    """
    check_extra()
    if name.endswith(".yaml") and Path(name).is_file():
        trained_with = _read_pin(name)
        name = trained_with.name
    remedy = "Check the name and the network, or name a folder that save_pretrained wrote."
    if trained_with:
        at = f" at revision {trained_with.revision}" if trained_with.revision else ""
        remedy = f"Training used {trained_with.name}{at}. Put it back, or train again. --encoder may name a copy."
    revision = None
    folder = Path(name)
    if not folder.is_dir():
        is_same_name = trained_with is not None and trained_with.name == name
        folder = _download(name, trained_with.revision if trained_with and is_same_name else None, remedy)
        revision = folder.name
    weights = sorted(path for pattern in _WEIGHTS for path in folder.glob(pattern))
    if not weights or not (folder / "config.json").is_file():
        raise InputError(
            f"{name} has no config.json, or no weights as model.safetensors. Pickled weights are never loaded: "
            "if you trust them, convert them with save_pretrained, and name that folder."
        )
    identity = ModelIdentity(name, revision, _digest(weights))
    if trained_with and identity.digest != trained_with.digest:
        raise InputError(f"the weights of {name} are not those of training. {remedy}")
    return folder, identity


def write_pin(name: str | Path, identity: ModelIdentity) -> None:
    """Record which model was used. A folder is named by its absolute path, and by its path from the record."""
    if identity.revision:
        write_versioned_yaml(name, FORMAT, 1, asdict(identity))
        return
    folder = Path(identity.name).absolute()
    relative = os.path.relpath(folder.resolve(), Path(name).resolve().parent)
    write_versioned_yaml(name, FORMAT, VERSION, asdict(identity) | {"name": str(folder), "relative": relative})


def _read_pin(name: str) -> ModelIdentity:
    """A folder that was moved together with the record is found by its relative path."""
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(name):
        model = str(content["name"])
        if "relative" in content and (beside := Path(name).resolve().parent / content["relative"]).is_dir():
            model = str(beside.resolve())
        return ModelIdentity(model, content["revision"] and str(content["revision"]), str(content["digest"]))


def _download(name: str, revision: str | None, remedy: str) -> Path:
    if name.startswith((os.sep, ".", "~")) or name.count("/") > 1:
        raise InputError(f"there is no folder {name}. {remedy}")
    os.environ.setdefault("HF_HUB_DISABLE_PROGRESS_BARS", "1")
    from huggingface_hub import snapshot_download, try_to_load_from_cache

    # A known revision that is in the cache needs no network.
    cached = try_to_load_from_cache(name, "config.json", revision=revision) if revision else None
    if isinstance(cached, str) and any(any(Path(cached).parent.glob(pattern)) for pattern in _WEIGHTS):
        return Path(cached).parent
    try:
        return Path(snapshot_download(name, revision=revision, allow_patterns=[*_WEIGHTS, *_SETTINGS, *_TOKENIZER]))
    except Exception as error:  # The hub's client raises its own errors, and those of its HTTP library.
        raise InputError(
            f"{name} is no folder, and cannot be had from the hub ({type(error).__name__}). {remedy}"
        ) from None


def _digest(paths: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
