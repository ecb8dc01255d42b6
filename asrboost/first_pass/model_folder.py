"""Model and alignment folders."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from asrboost.base.arrays import Ints
from asrboost.base.errors import located
from asrboost.base.folders import copy_matching, draft_folder
from asrboost.base.outputs import write_text
from asrboost.features.pipeline import Pipeline, save_pipeline
from asrboost.hmm.adaptation import Fmllr
from asrboost.hmm.model import AcousticModel, save_model
from asrboost.kaldi.codecs import INT_VECTOR, MATRIX
from asrboost.kaldi.experiment import alignment_stem, alignment_table, check_jobs
from asrboost.kaldi.gmm import read_any_model, write_gmm_model
from asrboost.kaldi.lang import Lang
from asrboost.kaldi.symbols import check_same_phones, read_phones
from asrboost.kaldi.tables import read_table, write_table
from asrboost.kaldi.transitions import TransitionModel, load_transition_model, subsampling_beside
from asrboost.kaldi.tree import read_tree
from asrboost.lattice.alignments import ALIGNMENT
from asrboost.nbest.segments import segments_of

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


def check_alignments(folder: Path, lang: Lang) -> None:
    """Refuse a folder that lacks some job's alignments, or that is for other phones."""
    check_jobs(folder, alignment_stem(folder), "an alignment folder, such as exp/mono")
    check_same_phones(lang.phones, str(lang.folder / "phones.txt"), folder / "phones.txt")


def read_alignments(folder: Path, lang: Lang) -> tuple[TransitionModel, Iterator[tuple[str, Ints]]]:
    """Return an alignment folder's transition model, and a stream of each utterance's transition-ids."""
    check_alignments(folder, lang)
    return load_transition_model(folder / "final.mdl"), read_table(alignment_table(folder), ALIGNMENT)


def read_segments(folder: Path, lang: Lang) -> dict[str, Ints]:
    """Return the phone segments of an alignment folder."""
    model, alignments = read_alignments(folder, lang)
    factor = subsampling_beside(folder / "final.mdl")
    segments = {}
    for key, ids in alignments:
        if len(ids):
            with located(f"{folder}: {key}"):
                segments[key] = segments_of(model, ids, factor)
    return segments


def write_model_folder(
    folder: Path,
    model: AcousticModel,
    pipeline: Pipeline,
    alignments: Iterable[tuple[str, Ints]],
    data: Path,
    lang: Path,
    fmllr: Fmllr | None = None,
) -> None:
    """Write a model with its feature options, alignments and any speaker transforms, in Kaldi's layout."""
    with _new_model_folder(folder) as draft:
        save_pipeline(draft, pipeline)
        copy_matching(lang, ("phones.txt",), draft)
        copy_matching(data, ("conf/*.conf",), draft)
        with write_table(draft / "ali.1.gz", INT_VECTOR) as write:
            for key, ids in alignments:
                write(key, ids)
        write_text(draft / "num_jobs", "1\n")
        if fmllr:
            write_gmm_model(draft / "final.alimdl", model.transitions, fmllr.unadapted_twin(model))
            with write_table(draft / "trans.1", MATRIX) as write_transform:
                for speaker in sorted(fmllr.transforms):
                    write_transform(speaker, fmllr.transforms[speaker])
        save_model(draft, model)


def copy_model_folder(source: Path, transforms: Path | None, folder: Path) -> None:
    """Copy a model's files, and any speaker transforms, into ``folder``."""
    for name, read in [("final.mdl", read_any_model), ("tree", read_tree), ("phones.txt", read_phones)]:
        if (source / name).exists():
            read(source / name)  # A damaged model must not cost the folder its alignments.
    with _new_model_folder(folder) as draft:
        copy_matching(source, MODEL_FILES, draft)
        if transforms:
            copy_matching(transforms, ("trans.*",), draft)


def _new_model_folder(folder: Path) -> AbstractContextManager[Path]:
    """What an earlier model left would be misread with a new one."""
    return draft_folder(folder, stale=(*MODEL_FILES, "ali.*.gz", "trans.*", "num_jobs"), last="final.mdl")
