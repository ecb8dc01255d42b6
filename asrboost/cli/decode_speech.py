from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage

POSITIVE = options.Number(0, min_open=True)


@stage("decode-speech", "exp/tri1 exp/tri1/graph/HCLG.fst data/dev ark:lat.1.gz")
@click.option("--acoustic-scale", type=POSITIVE, default=0.083333, help="Scale of the scores during the search.")
@click.option("--beam", type=POSITIVE, default=13.0, help="Beam of the search.")
@click.option("--lattice-beam", type=options.Number(0), default=8.0, help="Keep the sentences this near the best.")
@click.option("--max-active", type=click.IntRange(20, 1 << 30), default=7000, help="States kept at each frame.")
@options.transform_dir
@options.part
@options.max_lost
@click.argument("model_dir", type=options.PATH)
@click.argument("graph")
@click.argument("source")
@click.argument("lattice_wspec")
def command(
    acoustic_scale: float,
    beam: float,
    lattice_beam: float,
    max_active: int,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    max_lost: float,
    model_dir: Path,
    graph: str,
    source: str,
    lattice_wspec: str,
) -> None:
    """Decode speech into Kaldi lattices, with an HCLG.fst of ours or of Kaldi's.

    SOURCE is a data folder, which the GMM in MODEL_DIR scores. Or it is an rspecifier of any model's state
    scores: matrices of frames by pdfs, where higher is better. Then only the transitions of MODEL_DIR are used.
    """
    import logging

    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.hmm.scorer import StateScorer
    from asrboost.hmm.search import DecodeOptions, LatticeDecoder
    from asrboost.kaldi.codecs import LATTICE, MATRIX
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.fst import read_fst
    from asrboost.kaldi.specifiers import is_specifier
    from asrboost.kaldi.tables import read_table, write_table
    from asrboost.kaldi.transitions import load_transition_model

    if is_specifier(source) and (part or transform_dir):
        raise InputError("--part and --transform-dir apply to a data folder. Give each job its own table of scores.")
    tables = (
        read_table(source, MATRIX)
        if is_specifier(source)
        else StateScorer(model_dir, DataDir(Path(source)), transform_dir).score_all(part)
    )
    transitions, fst, tally = (
        load_transition_model(model_dir / "final.mdl"),
        read_fst(graph),
        Tally(max_lost, share=part is not None),
    )
    with located(graph):
        decoder = LatticeDecoder(fst, transitions, DecodeOptions(acoustic_scale, beam, lattice_beam, max_active))
    with write_table(lattice_wspec, LATTICE) as write:
        for key, scores in progress(tables):
            with located(f"{source}: {key}"):
                lattice, whole = decoder.decode(scores) if len(scores) else (None, False)
            if lattice is None:
                tally.lose(key, "no path through the graph")
                continue
            if not whole:
                logging.getLogger(__name__).warning("%s: no path reached the graph's end; kept unfinished ones", key)
            write(key, lattice)
            tally.done += 1
        tally.finish()
