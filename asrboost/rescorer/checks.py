"""Check that the inputs of the two steps belong together, before anything is written."""

import logging
import re
from collections.abc import Collection
from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.base.folders import check_own_folder
from asrboost.base.textfile import read_text
from asrboost.features.pipeline import Pipeline, has_transforms, load_pipeline
from asrboost.features.settings import check_same_rate
from asrboost.fusion.combine import weights_for
from asrboost.fusion.overlap import warn_of_overlap
from asrboost.fusion.weights import first_pass_weights
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.experiment import alignment_stem, check_jobs, model_folder
from asrboost.kaldi.lang import load_lang
from asrboost.kaldi.symbols import check_same_phones, read_phones, read_symbols
from asrboost.kaldi.transcripts import read_transcripts
from asrboost.nbest.folder import has_alignments, is_nbest_folder
from asrboost.rescorer.inputs import LEXICON, DecodedSet, Inputs
from asrboost.rescorer.passes import Pass, Plan
from asrboost.scorers._interface import Need
from asrboost.subclass.segfeat import load_options

log = logging.getLogger(__name__)


def check_inputs(inputs: Inputs, first: Pass, realign: str) -> dict[str, str]:
    """Refuse inputs that the scorers cannot be trained on. Return the lang folder's files to keep, by name."""
    _check_options(inputs)
    check_table_names(inputs.dev.own_tables, first.names)
    needs_folds = first.needs(Need.TRAINING_LISTS) and not (inputs.train_decode or inputs.reuse)
    can_make_folds = inputs.alignments.is_dir() and not inputs.has_only_text(realign)
    if needs_folds and not first.acoustic and not can_make_folds:
        raise InputError("rerankers learn from the recogniser's lists of the training set. Pass --train-decode.")
    if is_nbest_folder(inputs.dev.decode):
        check_lists(inputs.dev.decode, first.acoustic and realign != "always")
    if inputs.train_decode and is_nbest_folder(inputs.train_decode):
        needs_aligned_lists = any(
            {Need.TRAINING_LISTS, Need.ALIGNMENTS} <= set(scorer.needs) for scorer in first.scorers
        )
        check_lists(inputs.train_decode, needs_aligned_lists)
    symbols = _check_lattices(inputs, first.acoustic or needs_folds)
    _check_transcripts(inputs, first)
    if first.acoustic:
        for data in (inputs.train_data, inputs.dev.data):
            DataDir(data).file("feats.scp", "Compute the features first.")
        check_same_rate(inputs.train_data, inputs.dev.data)
    return symbols


def _check_transcripts(inputs: Inputs, first: Pass) -> None:
    dev = read_transcripts(transcripts_of(inputs.dev.data, "Tuning needs the transcripts of the dev set."))
    if not (first.needs(Need.TEXT) or inputs.has_training_text):
        return
    train = read_transcripts(
        transcripts_of(inputs.train_data, "These scorers need the transcripts of the training set.")
    )
    # Two sets may number their utterances alike, so an id counts only with the same transcript.
    warn_of_overlap(sum(train.get(key) == words for key, words in dev.items()), len(dev))


def _check_lattices(inputs: Inputs, needs_alignments: bool) -> dict[str, str]:
    """Return the symbol tables by name, or none if there is no lang folder and no need of one."""
    decodes = [path for path in (inputs.dev.decode, inputs.train_decode) if path and not is_nbest_folder(path)]
    origin = inputs.lang / "phones.txt"
    if not (decodes or needs_alignments or origin.exists()):
        return {}
    if decodes and not inputs.lang.is_dir():
        check_jobs(decodes[0], "lat", "a decode folder, or an N-best folder as import-nbest makes")
    phones = load_lang(inputs.lang).phones
    words = inputs.dev.words or inputs.lang / "words.txt"
    if needs_alignments:
        check_jobs(inputs.alignments, alignment_stem(inputs.alignments), "an alignment folder, such as exp/tri1_ali")
        check_same_phones(phones, str(origin), inputs.alignments / "phones.txt")
    for decode in decodes:
        check_decode(decode, phones, str(origin), words)
    files = {"phones.txt": read_text(origin), "words.txt": read_text(words)}
    if (inputs.lang / LEXICON).exists():
        files[LEXICON] = read_text(inputs.lang / LEXICON)
    return files


def _check_options(inputs: Inputs) -> None:
    if inputs.pools and inputs.dev.own_tables:
        raise InputError(
            "a table of your own cannot follow the pooled lists. Drop --scores, or the outside recogniser."
        )
    if inputs.original and not inputs.pools:
        raise InputError("--original goes with --recogniser or --lists. Give one, or drop it.")
    if inputs.dev.original_lists and not inputs.original:
        raise InputError("--original-lists needs --original, which names their model.")
    if inputs.dev.encoded and not inputs.reuse:
        raise InputError("--encoded holds the features of a trained rescorer. Name that with --reuse.")


def check_set(plan: Plan, given: DecodedSet, out: Path) -> None:
    """Refuse a set that the rescorer cannot be applied to."""
    folder = plan.folder
    phones = folder / "phones.txt"
    check_table_names(given.own_tables, plan.first.names)
    weights_for(folder, str(folder / "weights.yaml"), [*plan.first.names, *given.own_tables])
    if is_nbest_folder(given.decode):
        check_lists(given.decode, plan.first.acoustic and not plan.first.aligner)
        check_own_folder(out, [given.decode])
    elif phones.exists():
        check_decode(given.decode, read_phones(phones), str(phones), given.words or folder / "words.txt")
    else:
        raise InputError(
            f"{given.decode} is not an N-best folder, and {folder} was trained with no lang folder. Make the lists "
            "with import-nbest or extract-nbest."
        )
    check_own_folder(out, (folder, given.data))
    if plan.first.acoustic:
        DataDir(given.data).file("utt2spk")
        check_same_rate(folder, given.data)
    elif str(given.data) != "-" and not given.data.exists():
        raise InputError(f"there is no {given.data}. Name a data folder or transcripts, or give '-' for neither.")
    if plan.adapted and not suits_transforms(
        load_options(folder / "segfeat.opts").frames.pipeline, given.transform_dir
    ):
        raise InputError(
            f"{folder} was trained on speaker-adapted features, but {given.transform_dir} has no transforms for them. "
            "Name a folder that has with --transform-dir."
        )


def check_set_options(plan: Plan, given: DecodedSet) -> None:
    """Refuse the options of rescore.sh that do not fit the rescorer's training."""
    if given.encoder and not plan.encoder:
        raise InputError(f"{plan.folder} was trained with no encoder. Drop --encoder.")
    if given.lists and not plan.pools:
        raise InputError(f"{plan.folder} was trained with no outside recogniser. Drop --lists.")
    if plan.pools and not given.lists and not (plan.outside / "recogniser.yaml").exists():
        raise InputError(f"{plan.folder} was trained with --lists. Give that here too.")
    if given.original_lists and not (plan.outside / "original.yaml").exists():
        raise InputError(f"{plan.folder} was trained with no --original. Drop its lists.")


def check_table_names(names: Collection[str], scorer_names: Collection[str]) -> None:
    """Refuse a table of the user's whose file would be a scorer's, or would lie elsewhere."""
    for name in names:
        if name in scorer_names:
            raise InputError(f"{name} is the name of a scorer. Give the table another.")
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", name):
            raise InputError(f"--scores is a name and a table, such as lm=ark:lm.txt, and '{name}' is no plain name.")


def check_decode(decode: Path, phones: dict[int, str], origin: str, words: Path) -> None:
    """Check a decode folder against the phones of ``origin`` and against a word list."""
    check_jobs(decode, "lat", "a decode folder, such as exp/tri1/decode_dev, or an N-best folder")
    folder = model_folder(decode)
    check_same_phones(phones, origin, folder / "phones.txt")
    graphs = sorted(folder.glob("graph*/words.txt"))
    ours = _words(words)
    if graphs and all(_words(graph) != ours for graph in graphs):
        raise InputError(
            f"{words} numbers the words unlike {graphs[0]}. They come from different lang folders: pass the "
            "words.txt of the graph that decoded with --words."
        )


def check_lists(folder: Path, aligned: bool) -> None:
    """Check an N-best folder that stands for a decode folder."""
    first_pass_weights(folder)
    if aligned and not has_alignments(folder):
        raise InputError(
            f"{folder} has no alignments, which acoustic scorers need. Make the lists from lattices, or use only "
            "rerankers, as with --scorers perceptron."
        )


def transcripts_of(data: Path, remedy: str) -> Path:
    """Return a data folder's ``text``, or ``data`` itself if it is a file of transcripts."""
    return data if data.is_file() else DataDir(data).file("text", remedy)


def can_adapt(alignments: Path, transforms: Path) -> bool:
    """Speaker transforms are used only if training and decoding both have them, for the same features."""
    if not has_transforms(alignments):
        return False
    if suits_transforms(load_pipeline(alignments), transforms):
        return True
    log.warning(
        "%s has no speaker transforms for the features of %s, so training uses unadapted features too",
        transforms,
        alignments,
    )
    return False


def suits_transforms(pipeline: Pipeline, folder: Path) -> bool:
    """Tell whether a folder has speaker transforms that were made for the features of ``pipeline``."""
    return has_transforms(folder) and pipeline.same_space(load_pipeline(model_folder(folder)))


def _words(path: Path) -> dict[int, str]:
    # These never stand on a lattice, and their numbers vary with the language model.
    return {index: word for index, word in read_symbols(path).items() if word not in ("#0", "<s>", "</s>")}
