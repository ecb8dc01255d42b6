from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.decoding import decode_all, search_options
from asrboost.cli.stage import stage


@stage("decode-speech", "exp/tri1 exp/tri1/graph/HCLG.fst data/dev ark:lat.1.gz")
@search_options(acoustic_scale=0.083333)
@options.by_speaker
@click.argument("model_dir", type=options.PATH)
@click.argument("graph")
@click.argument("source")
@click.argument("lattice_wspec")
def command(model_dir: Path, source: str, **values: Any) -> None:
    """Decode speech into Kaldi lattices, with an HCLG.fst of ours or of Kaldi's.

    SOURCE is a data folder, which the GMM in MODEL_DIR scores. Or it is an rspecifier of any model's state
    scores: matrices of frames by pdfs, where higher is better. Then only the transitions of MODEL_DIR are used.
    Matrices as wide as the GMM's input are features, which it scores as they are.

    Where the graph's language model was pruned by --max-ngrams, the lattices get the costs of the whole one.
    """
    from asrboost.base.arrays import Floats
    from asrboost.base.errors import InputError
    from asrboost.hmm.scorer import GmmFolder, StateScorer, as_state_scores
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.specifiers import is_specifier
    from asrboost.kaldi.tables import read_table

    part = values["part"]
    transform_dir = values["transform_dir"]
    if is_specifier(source) and (part or transform_dir):
        raise InputError("--part and --transform-dir apply to a data folder. Give each job its own table of scores.")
    tables: Iterable[tuple[str, Floats]]
    count = None
    if is_specifier(source):
        tables = as_state_scores(model_dir, read_table(source, MATRIX))
    else:
        scorer = StateScorer(GmmFolder(model_dir), DataDir(Path(source)), transform_dir)
        tables = scorer.score_all(part, values["by_speaker"])
        count = -(-len(scorer.reader.data.feature_index) // (part[1] if part else 1))
    decode_all(model_dir, source, tables, values, count)
