"""The folders that Kaldi's steps leave in an experiment."""

from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_count


def model_folder(decode: Path) -> Path:
    """Return the folder of the final.mdl that made a decode folder: itself, or the one that holds it."""
    for folder in (decode, decode / "..", decode.absolute().parent):
        if (folder / "final.mdl").exists():
            return folder
    raise InputError(f"there is no final.mdl in {decode} or above it. Put there the model that decoded.")


def check_jobs(folder: Path, stem: str, what: str) -> None:
    """Check that a folder has ``STEM.1.gz`` and so on, exactly as many as its file ``num_jobs`` says."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name {what}.")
    found = {path.name for path in folder.glob(f"{stem}.*.gz") if path.name.count(".") == 2}
    if not found:
        raise InputError(f"{folder} has no {stem}.1.gz. Name {what}.")
    if (folder / "num_jobs").exists():
        jobs = read_count(folder / "num_jobs", 1_000_000)
        wanted = {f"{stem}.{job}.gz" for job in range(1, jobs + 1)}
        if missing := sorted(wanted - found):
            raise InputError(f"{folder} lacks {missing[0]}, one of its {jobs} jobs. Run that job again.")
        if stale := sorted(found - wanted):
            raise InputError(f"{folder} has {jobs} jobs, but also {stale[0]} from an earlier run. Remove it.")


def alignment_stem(folder: Path) -> str:
    """Return 'ali', or 'lat' for a folder that has lattices in their place, as a chain recipe's exp/tri3_lats does."""
    return "lat" if (folder / "lat.1.gz").exists() and not any(folder.glob("ali.*.gz")) else "ali"


def alignment_table(folder: Path) -> Path:
    return folder / f"{alignment_stem(folder)}.*.gz"
