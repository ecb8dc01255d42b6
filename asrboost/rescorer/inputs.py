"""The inputs of train_rescorer.sh, and the checks that they belong together."""

import logging
from dataclasses import dataclass
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.textfile import read_text
from asrboost.features.settings import check_same_rate
from asrboost.fusion.overlap import warn_of_overlap
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.experiment import check_jobs
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.symbols import check_same_phones
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.rescorer.checks import check_decode, check_lists, transcripts_of
from asrboost.rescorer.rescorer import Rescorer
from asrboost.scorers._interface import Need, Scorer

LEXICON = "phones/align_lexicon.txt"
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Inputs:
    train_data: Path
    lang: Path
    alignments: Path
    dev_data: Path
    dev_decode: Path
    train_decode: Path | None
    words: Path | None
    transforms: Path | None
    reuse: Path | None
    own_tables: dict[str, str]
    """The rspecifiers of the user's own scores, by name."""
    encoder: str | None
    sources: dict[str, str]
    """The values of the options that bring in a scorer, by flag."""

    def brings_in(self, scorer: Scorer) -> bool:
        """Tell whether an option or the dev lists give this scorer its input. It is then trained even with --reuse."""
        return scorer.flag in self.sources or bool(scorer.comes_with and (self.dev_decode / scorer.comes_with).exists())

    @property
    def has_training_text(self) -> bool:
        return self.train_data.is_file() or (self.train_data / "text").exists()

    def has_only_text(self, realign: str) -> bool:
        """Tell whether there are only lists, with no alignments to train on or to score."""
        if not is_nbest_folder(self.dev_decode):
            return False
        return str(self.alignments) == "-" or not (has_alignments(self.dev_decode) or realign == "always")


def check_inputs(inputs: Inputs, rescorer: Rescorer, realign: str) -> dict[str, str]:
    """Refuse inputs that the scorers cannot be trained on. Return the lang folder's files to keep, by name."""
    needs_folds = rescorer.needs(Need.TRAINING_LISTS) and not (inputs.train_decode or inputs.reuse)
    can_make_folds = inputs.alignments.is_dir() and not inputs.has_only_text(realign)
    if needs_folds and not rescorer.acoustic and not can_make_folds:
        raise InputError("rerankers learn from the recogniser's lists of the training set. Pass --train-decode.")
    if is_nbest_folder(inputs.dev_decode):
        check_lists(inputs.dev_decode, rescorer.acoustic and realign != "always")
    if inputs.train_decode and is_nbest_folder(inputs.train_decode):
        needs_aligned_lists = any({Need.TRAINING_LISTS, Need.ALIGNMENTS} <= scorer.needs for scorer in rescorer.scorers)
        check_lists(inputs.train_decode, needs_aligned_lists)
    symbols = _check_lattices(inputs, rescorer.acoustic or needs_folds)
    _check_transcripts(inputs, rescorer)
    if rescorer.acoustic:
        for data in (inputs.train_data, inputs.dev_data):
            DataDir(data).file("feats.scp", "Compute the features first.")
        check_same_rate(inputs.train_data, inputs.dev_data)
    return symbols


def _check_transcripts(inputs: Inputs, rescorer: Rescorer) -> None:
    dev = read_transcripts(transcripts_of(inputs.dev_data, "Tuning needs the transcripts of the dev set."))
    if not (rescorer.needs(Need.TEXT) or inputs.has_training_text):
        return
    train = read_transcripts(
        transcripts_of(inputs.train_data, "These scorers need the transcripts of the training set.")
    )
    # Two sets may number their utterances alike, so an id counts only with the same transcript.
    warn_of_overlap(sum(train.get(key) == words for key, words in dev.items()), len(dev))


def _check_lattices(inputs: Inputs, needs_alignments: bool) -> dict[str, str]:
    """Return the symbol tables by name, or none if there is no lang folder and no need of one."""
    decodes = [path for path in (inputs.dev_decode, inputs.train_decode) if path and not is_nbest_folder(path)]
    origin = inputs.lang / "phones.txt"
    if not (decodes or needs_alignments or origin.exists()):
        return {}
    if decodes and not inputs.lang.is_dir():
        check_jobs(decodes[0], "lat", "a decode folder, or an N-best folder as import-nbest makes")
    phones = load_lang(inputs.lang).phones
    words = inputs.words or inputs.lang / "words.txt"
    if needs_alignments:
        check_jobs(inputs.alignments, "ali", "an alignment folder, such as exp/tri1_ali")
        check_same_phones(phones, str(origin), inputs.alignments / "phones.txt")
    for decode in decodes:
        check_decode(decode, phones, str(origin), words)
    files = {"phones.txt": read_text(origin), "words.txt": read_text(words)}
    if (inputs.lang / LEXICON).exists():
        files[LEXICON] = read_text(inputs.lang / LEXICON)
    return files
