from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("tune-first-pass", "data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' data/dev/text first_pass.yaml")
@options.cer
@options.filter_dir
@options.max_lost
@click.argument("words_txt")
@click.argument("lattice_rspec")
@click.argument("ref_text")
@click.argument("weights_out")
def command(
    cer: bool,
    filter_dir: Path | None,
    max_lost: float,
    words_txt: str,
    lattice_rspec: str,
    ref_text: str,
    weights_out: str,
) -> None:
    """Find the LM weight and word penalty with which dev lattices make the fewest errors.

    It tries LM weights from 0.5 to 50 and penalties from -1 to 2. The result is the fair baseline, and
    'extract-nbest --weights' ranks lists by it.
    """
    import numpy as np

    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import LATTICE
    from asrboost.kaldi.datadir import read_transcripts
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.lattices import best_grid_point, grid_sentences
    from asrboost.nbest.weights import write_weights
    from asrboost.scoring.wer import Metric

    symbols, references, tally = read_symbols(words_txt), read_transcripts(ref_text), Tally(max_lost)
    sentences, winners = {}, {}
    for key, lattice in progress(read_table(lattice_rspec, LATTICE)):
        with located(f"{lattice_rspec}: {key}"):
            sentences[key], winners[key] = grid_sentences(lattice, symbols)
    counts = Metric(cer, filter_dir).errors(references, sentences, (ref_text, lattice_rspec))
    tally.done = len(counts)
    for key in sorted(references.keys() ^ sentences.keys()):
        tally.lose(key, "no lattice" if key in references else "no reference")
    errors = np.sum([np.array(found)[winners[key]] for key, found in counts.items()], axis=0)
    weights = best_grid_point(errors)
    tally.finish(f"{errors.min()} errors at LM weight {1 / weights.acoustic_scale:g}, penalty {weights.word_penalty:g}")
    write_weights(weights_out, weights)
