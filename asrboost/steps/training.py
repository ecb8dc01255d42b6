"""Model and alignment folders."""

from pathlib import Path

import numpy as np

from asrboost.base.arrays import Ints
from asrboost.base.errors import located
from asrboost.base.outputs import copy_file, make_folder, write_text
from asrboost.features.pipeline import Pipeline, save_pipeline
from asrboost.hmm.model import AcousticModel, save_model
from asrboost.kaldi.codecs import INT_VECTOR
from asrboost.kaldi.lang import Lang
from asrboost.kaldi.symbols import check_same_phones
from asrboost.kaldi.tables import read_table, write_table
from asrboost.kaldi.transitions import TransitionModel, load_transition_model, subsampling_beside
from asrboost.nbest.segments import split_alignments
from asrboost.steps.experiment import check_jobs

MODEL_FILES = (
    "final.mdl",
    "final.alimdl",
    "final.mat",
    "final.occs",
    "full.mat",
    "tree",
    "phones.txt",
    "*_opts",
    "frame_subsampling_factor",
    "conf/*.conf",
)


def read_alignments(folder: Path, lang: Lang) -> tuple[TransitionModel, dict[str, Ints]]:
    check_jobs(folder, "ali", "an alignment folder, such as exp/mono")
    check_same_phones(lang.phones, str(lang.folder / "phones.txt"), folder / "phones.txt")
    return load_transition_model(folder / "final.mdl"), dict(read_table(folder / "ali.*.gz", INT_VECTOR))


def read_segments(folder: Path, lang: Lang) -> dict[str, Ints]:
    """Return the phone segments of an alignment folder."""
    (model, alignments), factor = read_alignments(folder, lang), subsampling_beside(folder / "final.mdl")
    segments = {}
    for key, ids in alignments.items():
        if len(ids):
            with located(f"{folder}: {key}"):
                segments[key] = split_alignments(model, ids, np.array([len(ids)]), factor).segments
    return segments


def write_model_folder(
    folder: Path, model: AcousticModel, pipeline: Pipeline, alignments: dict[str, Ints], data: Path, lang: Path
) -> None:
    """Write final.mdl last, so that it shows the folder to be whole."""
    clear_model_folder(folder)
    save_pipeline(folder, pipeline)
    copy_file(lang / "phones.txt", folder / "phones.txt")
    for config in (data / "conf").glob("*.conf"):
        make_folder(folder / "conf")
        copy_file(config, folder / "conf" / config.name)
    with write_table(folder / "ali.1.gz", INT_VECTOR) as write:
        for key, ids in alignments.items():
            write(key, ids)
    write_text(folder / "num_jobs", "1\n")
    save_model(folder, model)


def clear_model_folder(folder: Path) -> None:
    """Remove what an earlier model left, which would be misread with a new one."""
    make_folder(folder)
    for pattern in (*MODEL_FILES, "ali.*.gz", "trans.*", "num_jobs"):
        for stale in folder.glob(pattern):
            stale.unlink()
