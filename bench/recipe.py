"""A released commit, built in a folder of its own, which the benchmarks take their ratios against."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "5150905"


def export(commit: str, folder: Path) -> None:
    """Write a commit's files into an empty folder."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def release_folder() -> Path:
    return ROOT / "build" / RELEASE


def both_trees() -> dict[str, Path]:
    """Return the release and this checkout, each with its bin/asrboost. The release is built if it is not yet."""
    if not (release_folder() / ".venv/built").exists():
        export(RELEASE, release_folder())
        subprocess.run(["make", "-C", release_folder()], check=True, stdout=subprocess.DEVNULL)
    return {RELEASE: release_folder(), "this": ROOT}
