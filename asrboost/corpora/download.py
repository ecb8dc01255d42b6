"""Fetch the pinned public copy of AN4."""

import shutil
import tarfile
import tempfile
import urllib.request
from http.client import HTTPException
from pathlib import Path, PurePosixPath

from asrboost.base.errors import InputError
from asrboost.base.outputs import make_folder
from asrboost.corpora.an4 import content_digest

_MAX_BYTES = 1 << 30


def download_an4(url: str, digest: str, folder: Path) -> None:
    """Fetch and unpack a tar archive. ``folder`` appears only once its contents have been checked."""
    if folder.exists():
        if content_digest(folder) != digest:
            raise InputError(f"{folder} exists, and is not the pinned copy of AN4. Remove it, or name another folder.")
        return
    make_folder(folder.parent)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=f".{folder.name}.") as scratch:
        draft = Path(scratch, "an4")
        try:
            with urllib.request.urlopen(url, timeout=30) as reply, tarfile.open(fileobj=reply, mode="r|*") as archive:
                _unpack(archive, draft)
        except (OSError, ValueError, EOFError, HTTPException, tarfile.TarError) as error:
            raise InputError(f"cannot download {url}: {error}. Fetch AN4 yourself, and name its folder.") from None
        if not (draft / "etc").is_dir() or content_digest(draft) != digest:
            raise InputError(f"{url} is not the pinned copy of AN4. If you trust it, unpack it and name its folder.")
        draft.rename(folder)


def _unpack(archive: tarfile.TarFile, folder: Path) -> None:
    """Take plain files from below the archive's top folder, and nothing that could land outside ours."""
    total = 0
    for member in archive:
        parts = PurePosixPath(member.name).parts[1:]
        total += member.size
        if total > _MAX_BYTES:
            raise ValueError("the archive is far larger than AN4")
        if not member.isfile() or not parts or ".." in parts:
            continue
        source = archive.extractfile(member)
        if source:
            path = folder.joinpath(*parts)
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(path, "wb") as target:
                shutil.copyfileobj(source, target)
