"""Find a pretrained model's files, in a folder or by its Hugging Face name. No code or pickle of its is ever loaded."""

import errno
import hashlib
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.versions import interpreting
from asrboost.base.yamlfile import read_versioned_yaml, write_versioned_yaml
from asrboost.neural.extra import RUNS_QUANTISED, check_extra
from asrboost.neural.model_files import (
    INDEX,
    WEIGHTS,
    check_folder,
    check_form,
    is_quantised,
    missing_files,
    weight_files,
)

FORMAT = "asrboost-pinned-model"
VERSION = 2
_SETTINGS = ("*config.json", INDEX)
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

    ``name`` may end in @REVISION, or be a file that ``write_pin`` wrote.
    """
    if name.endswith(".yaml") and Path(name).is_file():
        trained_with = read_pin(name)
        name = trained_with.name
    check_extra(RUNS_QUANTISED if is_quantised(Path(name)) else None)
    remedy = "Check the name and the network, or name a folder that save_pretrained wrote."
    if trained_with:
        at = f" at revision {trained_with.revision}" if trained_with.revision else ""
        remedy = f"Training used {trained_with.name}{at}. Put it back, or train again. --encoder may name a copy."
    revision = None
    folder = Path(name)
    if folder.is_file():
        check_form(name, [folder.name])
        raise InputError(f"{name} is a file. Name the model's whole folder.")
    if not folder.is_dir():
        is_same_name = trained_with is not None and trained_with.name == name
        folder = _download(name, trained_with.revision if trained_with and is_same_name else None, remedy)
        revision = folder.name
    check_folder(name, folder)
    identity = ModelIdentity(name, revision, _digest(weight_files(folder)))
    if trained_with and identity.digest != trained_with.digest:
        raise InputError(f"the weights of {name} are not those of training. {remedy}")
    return folder, identity


def fetch_file(name: str, folder: Path, file: str) -> bool:
    """Tell whether a model has a further file, which is downloaded into its ``folder`` if the model is on the hub."""
    if not (folder / file).exists() and folder.parent.name == "snapshots" and not Path(name).is_dir():
        _snapshot(name, folder.name, [file], "Check the network.")
    return (folder / file).exists()


def write_pin(name: str | Path, identity: ModelIdentity) -> None:
    """Record which model was used. A folder is named by its absolute path, and by its path from the record."""
    if identity.revision:
        write_versioned_yaml(name, FORMAT, 1, asdict(identity))
        return
    folder = Path(identity.name).absolute()
    relative = os.path.relpath(folder.resolve(), Path(name).resolve().parent)
    write_versioned_yaml(name, FORMAT, VERSION, asdict(identity) | {"name": str(folder), "relative": relative})


def write_relative_pin(name: Path, identity: ModelIdentity) -> None:
    """Record a folder that always moves with the record. The identity names it by its path from there."""
    write_versioned_yaml(name, FORMAT, VERSION, asdict(identity) | {"relative": identity.name})


def read_pin(name: str | Path) -> ModelIdentity:
    """Read what ``write_pin`` wrote. A folder that was moved together with the record is found by its relative path."""
    content = read_versioned_yaml(name, FORMAT, VERSION)
    with interpreting(str(name)):
        model = str(content["name"])
        if "relative" in content and (beside := Path(name).resolve().parent / content["relative"]).is_dir():
            model = str(beside.resolve())
        return ModelIdentity(model, content["revision"] and str(content["revision"]), str(content["digest"]))


def _download(name: str, revision: str | None, remedy: str) -> Path:
    repository, _, asked = name.partition("@")
    if asked and Path(repository).is_dir():
        raise InputError(f"{repository} is a folder, which has no revisions. Leave out @{asked}.")
    if repository.startswith((os.sep, ".", "~")) or repository.count("/") > 1:
        raise InputError(f"there is no folder {name}. {remedy}")
    os.environ.setdefault("HF_HUB_DISABLE_PROGRESS_BARS", "1")
    from huggingface_hub import try_to_load_from_cache

    # A known commit that is whole in the cache needs no network.
    cached = try_to_load_from_cache(repository, "config.json", revision=revision) if revision else None
    if isinstance(cached, str) and _seems_whole(Path(cached).parent):
        return Path(cached).parent
    folder = _snapshot(name, revision or asked or None, [*WEIGHTS, *_SETTINGS, *_TOKENIZER], remedy)
    if missing := missing_files(folder):
        check_form(name, [path.name for path in folder.iterdir()])
        _check_repository(name, folder.name, missing[0])
    return folder


def _snapshot(name: str, revision: str | None, patterns: list[str], remedy: str) -> Path:
    """Without a network, the hub's client returns whatever the cache holds."""
    from huggingface_hub import errors, snapshot_download

    try:
        return Path(snapshot_download(name.partition("@")[0], revision=revision, allow_patterns=patterns))
    except errors.GatedRepoError:
        raise InputError(
            f"{name} is gated. Accept its terms on its page at the hub, and log in with 'hf auth login' or HF_TOKEN."
        ) from None
    except errors.RevisionNotFoundError:
        raise InputError(f"{name}: the hub has no revision {revision}. Name a branch, a tag or a commit.") from None
    except errors.RepositoryNotFoundError:
        raise InputError(f"{name} is no folder, and the hub has no such model, or it is private. {remedy}") from None
    except Exception as error:  # The hub's client raises its own errors, and those of its HTTP library.
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS):
            raise InputError(f"cannot store {name}: {error.strerror}. Set HF_HOME to a folder with room.") from None
        if "Incomplete" in type(error).__name__:
            raise _half_downloaded(name, "some of its files") from None
        raise InputError(
            f"{name} is no folder, and cannot be had from the hub ({type(error).__name__}). {remedy}"
        ) from None


def _check_repository(name: str, revision: str, missing: str) -> None:
    """Tell a repository that lacks a file from a download that stopped."""
    from huggingface_hub import list_repo_files

    try:
        files = list_repo_files(name.partition("@")[0], revision=revision)
    except Exception:  # As for the download.
        raise _half_downloaded(name, missing) from None
    check_form(name, files)
    if missing in files:
        raise _half_downloaded(name, missing)


def _half_downloaded(name: str, missing: str) -> InputError:
    return InputError(
        f"the download of {name} is incomplete: the cache lacks {missing}. Run again with a network, and without "
        "HF_HUB_OFFLINE."
    )


def _seems_whole(folder: Path) -> bool:
    names = {path.name for path in folder.iterdir()}
    has_tokenizer = "tokenizer_config.json" in names and bool(names & {"tokenizer.json", "vocab.json"})
    return has_tokenizer and not missing_files(folder) and not any(folder.parent.parent.glob("blobs/*.incomplete"))


def _digest(paths: list[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
