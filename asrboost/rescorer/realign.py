"""Keep a GMM in the rescorer's folder, to find the phones of hypotheses whose own alignments will not do."""

import logging
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.folders import copy_matching
from asrboost.first_pass.model_folder import MODEL_FILES
from asrboost.kaldi.experiment import model_folder
from asrboost.kaldi.gmm import read_gmm_model
from asrboost.kaldi.transitions import load_transition_model, subsampling_beside
from asrboost.nbest.folder import is_nbest_folder

log = logging.getLogger(__name__)


def should_realign(choice: str, decode: Path, alignments: Path, lang: Path) -> bool:
    """Tell whether the hypotheses' phones are to be found again with the GMM of ``alignments``.

    ``choice`` is 'always', 'never', or 'chain': for a model that has one-state phones or skips frames.
    """
    if choice == "never":
        return False
    if choice == "chain" and (is_nbest_folder(decode) or not _is_chain(model_folder(decode))):
        return False
    try:
        check_aligner(alignments, lang)
    except InputError as error:
        if choice == "always":
            raise
        log.warning("the lattices' own alignments are used, because %s", error)
        return False
    return True


def can_align(alignments: Path, lang: Path) -> bool:
    """Tell whether the model of ``alignments`` can align other speech."""
    try:
        check_aligner(alignments, lang)
    except InputError:
        return False
    return True


def keep_aligner(folder: Path, alignments: Path, lang: Path) -> None:
    """Copy the GMM and its lexicon. The folder then serves `align` as its model and as its lang."""
    copy_matching(alignments, MODEL_FILES, folder)
    copy_matching(
        lang, ("L.fst", "words.txt", "phones.txt", "oov.txt", "phones/align_lexicon.txt", "phones/silence.csl"), folder
    )


def check_aligner(alignments: Path, lang: Path) -> None:
    """Refuse folders that hold no GMM that could align other speech."""
    read_gmm_model(alignments / "final.mdl")
    if lacking := [path for path in (alignments / "tree", lang / "L.fst") if not path.exists()]:
        raise InputError(f"realigning needs {lacking[0]}. Give a GMM's whole alignment and lang folders.")


def _is_chain(folder: Path) -> bool:
    model = folder / "final.mdl"
    return subsampling_beside(model) > 1 or not load_transition_model(model).topology.is_hmm
