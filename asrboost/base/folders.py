"""Write the files of a folder together, so that a failure never leaves old ones among new ones."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.outputs import copy_file, make_folder, naming


@contextmanager
def draft_folder(folder: Path, *, stale: Iterable[str] = (), last: str | None = None) -> Iterator[Path]:
    """Give an empty folder, whose files move into ``folder`` if the block ends without an error.

    What matches the patterns ``stale`` is then removed. ``last`` names the file by which readers know the folder: it
    goes first and comes back last, so even a kill between two moves leaves nothing that passes for whole.
    """
    is_new = not folder.exists()
    make_folder(folder)
    with naming(str(folder)):
        draft = folder / Path(tempfile.mkdtemp(".part", ".", folder)).name
    try:
        yield draft
        names = [path.relative_to(draft) for path in draft.rglob("*") if path.is_file()]
        unwanted = {path.relative_to(folder) for path in _matching(folder, stale)}.difference(names)
        with naming(str(folder)):
            for name in [Path(last), *unwanted] if last else unwanted:
                (folder / name).unlink(missing_ok=True)
            for name in sorted(names, key=lambda name: str(name) == last):
                make_folder((folder / name).parent)
                shutil.move(draft / name, folder / name)
    except InputError as error:
        raise InputError(str(error).replace(str(draft), str(folder))) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # Only an empty one goes.


def copy_matching(source: Path, patterns: Iterable[str], target: Path) -> None:
    """Copy the files that match to the same places under ``target``."""
    for path in _matching(source, patterns):
        copy = target / path.relative_to(source)
        make_folder(copy.parent)
        copy_file(path, copy)


def _matching(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


@contextmanager
def scratch_folder(path: Path) -> Iterator[Path]:
    """Give an empty folder, and remove it at the end. Its name is fixed, so what a killed run left goes too."""
    made = [folder for folder in path.parents if not folder.exists()]
    shutil.rmtree(path, ignore_errors=True)
    make_folder(path)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)
        with suppress(OSError):
            for folder in made:
                folder.rmdir()


def check_own_folder(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output folder that is also one of the inputs."""
    for folder in inputs:
        if output.resolve() == folder.resolve():
            raise InputError(f"{output} is also an input, whose files would be overwritten. Name a new folder.")
