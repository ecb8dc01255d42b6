"""Find the parts of a Kaldi experiment, and check that they belong together."""

from pathlib import Path

from asrboost.base.errors import InputError
from asrboost.features.pipeline import Pipeline, has_transforms, load_pipeline
from asrboost.fusion.weights import first_pass_weights
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.experiment import check_jobs, model_folder
from asrboost.kaldi.symbols import check_same_phones, read_symbols
from asrboost.nbest.folder import has_alignments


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


def suits_transforms(pipeline: Pipeline, folder: Path) -> bool:
    """Tell whether a folder has speaker transforms that were made for the features of ``pipeline``."""
    return has_transforms(folder) and pipeline.same_space(load_pipeline(model_folder(folder)))


def _words(path: Path) -> dict[int, str]:
    # These never stand on a lattice, and their numbers vary with the language model.
    return {index: word for index, word in read_symbols(path).items() if word not in ("#0", "<s>", "</s>")}
