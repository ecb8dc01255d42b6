"""Share an output folder with Kaldi, which writes files of the same names. Only our own are replaced."""

import logging
import os
import shutil
from pathlib import Path

from asrboost.base.outputs import copy_file, make_folder, write_text
from asrboost.kaldi.experiment import model_folder
from asrboost.kaldi.submit import call

_BESIDE_LATTICES = ("final.mdl", "frame_subsampling_factor", "frame_shift")
"""What Kaldi's scripts seek in the folder above a decode folder."""
_KALDI_SCORES = ("wer_*", "cer_*", "scoring", "scoring_kaldi", "score_[0-9]*")
log = logging.getLogger(__name__)


def remove_ours(out: Path, decode: Path) -> None:
    """Remove the lattices, their model and the CTM of an earlier run."""
    lattices = [f"lattices/{path.name}" for path in out.glob("lattices/lat.*.gz")]
    for name in ("lat.1.gz", "ctm", *lattices, *_BESIDE_LATTICES):
        remove_if_ours(out, name, decode)


def lend_model(out: Path, decode: Path) -> None:
    """Put the decoder's model beside ``out/lattices``, which Kaldi's scripts then take for a decode folder."""
    for name in _BESIDE_LATTICES:
        source = model_folder(decode) / name
        if source.exists() and not os.path.lexists(out / name):
            copy_file(source, out / name)
            mark_as_ours(out, name)


def set_kaldi_scores_aside(out: Path) -> None:
    """Move what local/score.sh left, since it describes lattices that are gone. Beside others' lattices, only warn."""
    for folder in (out, out / "lattices"):
        found = [path for pattern in _KALDI_SCORES for path in folder.glob(pattern) if path.name != "wer_rescored"]
        if not found:
            continue
        if any(not _is_ours(out, str(path.relative_to(out))) for path in folder.glob("lat.*.gz")):
            log.warning(
                "the lattices in %s are not this run's, and nor are its scores, such as %s", folder, found[0].name
            )
            continue
        aside = folder / "old_scores"
        shutil.rmtree(aside, ignore_errors=True)
        make_folder(aside)
        for path in found:
            path.rename(aside / path.name)
        log.warning(
            "the scores of an earlier run, such as %s, are now in %s. Run local/score.sh again", found[0].name, aside
        )


def mark_as_ours(out: Path, name: str) -> None:
    write_text(_mark(out, name), _checksum(out / name))


def remove_if_ours(out: Path, name: str, decode: Path) -> None:
    is_input = any(folder.exists() and folder.samefile(decode) for folder in (out, out / "lattices"))
    if _is_ours(out, name) and not is_input:
        (out / name).unlink()


def _is_ours(out: Path, name: str) -> bool:
    mark = _mark(out, name)
    return (out / name).is_file() and mark.is_file() and mark.read_text(errors="replace") == _checksum(out / name)


def _mark(out: Path, name: str) -> Path:
    return out / "log" / f"{name.replace('/', '.')}.cksum"


def _checksum(path: Path) -> str:
    return " ".join(call(["cksum", str(path.absolute())], capture=True).split()[:2]) + "\n"
