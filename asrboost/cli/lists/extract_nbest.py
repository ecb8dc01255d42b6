from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "extract-nbest",
    "--n 100 --acoustic-scale 0.05 exp/tri1/final.mdl data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' nbest",
)
@options.list_length
@click.option("--max-n", type=click.IntRange(1), help="Take no more hypotheses than this, whatever --n is.")
@click.option(
    "--acoustic-scale",
    type=options.Number(0),
    help="Scale the acoustic costs by this, which is one over the LM weight.  [default: 0.1]",
)
@click.option(
    "--word-penalty",
    type=options.Number(),
    help="Add this cost for each word, in the units of the LM cost.  [default: 0]",
)
@click.option(
    "--weights",
    metavar="YAML",
    help="Take the default acoustic scale and word penalty from this output of tune-first-pass.",
)
@click.option(
    "--join-pieces/--no-join-pieces",
    default=False,
    help="Join the pieces of 'build-graph --pieces' into words. The lists then have no phone segments.",
)
@options.subsampling
@options.max_lost
@click.argument("model")
@click.argument("words_txt")
@click.argument("lattice_rspec")
@click.argument("nbest_dir", type=options.PATH)
def command(
    count: int,
    max_n: int | None,
    acoustic_scale: float | None,
    word_penalty: float | None,
    weights: str | None,
    join_pieces: bool,
    frame_subsampling_factor: int | None,
    max_lost: float,
    model: str,
    words_txt: str,
    lattice_rspec: str,
    nbest_dir: Path,
) -> None:
    """Turn lattices into an N-best folder: distinct sentences, their costs and their phone segments.

    MODEL is the final.mdl that decoded, and WORDS_TXT the word list of its graph. Costs are written unscaled.
    """
    import logging

    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.fusion.weights import Weights, read_weights
    from asrboost.kaldi.codecs import LATTICE
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.tables import read_table
    from asrboost.kaldi.transitions import load_transition_model, subsampling_beside
    from asrboost.lattice.lists import extract_nbest, in_whole_words
    from asrboost.nbest.folder import write_nbest

    tuned = read_weights(weights) if weights else Weights(acoustic_scale=0.1)
    first_pass = Weights(
        acoustic_scale=tuned.acoustic_scale if acoustic_scale is None else acoustic_scale,
        word_penalty=tuned.word_penalty if word_penalty is None else word_penalty,
    )
    transitions = load_transition_model(model)
    symbols = read_symbols(words_txt)
    factor = frame_subsampling_factor or subsampling_beside(model)
    tally = Tally(max_lost)
    hypotheses = 0
    unaligned = []
    count = min(count, max_n or count)
    with write_nbest(nbest_dir, first_pass) as write:
        for key, lattice in progress(read_table(lattice_rspec, LATTICE)):
            with located(f"{lattice_rspec}: {key}"):
                nbest, segmentation = extract_nbest(key, lattice, count, first_pass, symbols, transitions, factor)
            if not nbest.ranks:
                tally.lose(key, "the lattice has no path")
                continue
            has_times = len(segmentation.segments) > 0 or not any(nbest.sentences)
            if not has_times:
                unaligned.append(key)
            if join_pieces:
                nbest = in_whole_words(nbest)
            write(nbest, segmentation if has_times and not join_pieces else None)
            tally.done += 1
            hypotheses += len(nbest.ranks)
        if unaligned:
            logging.getLogger(__name__).warning(
                "%d lattices, such as %s, have no alignments (transition-ids). So the lists get no phone segments, "
                "which times and acoustic scorers need; 'align --nbest' can add them",
                len(unaligned),
                unaligned[0],
            )
        tally.finish(f"{hypotheses} hypotheses")
