from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("tune-first-pass", "data/lang/words.txt 'ark:exp/tri1/decode_dev/lat.*.gz' data/dev/text first_pass.yaml")
@options.cer
@options.filter_dir
@options.max_lost
@click.argument("source", nargs=-1, required=True, metavar="{WORDS_TXT LATTICE_RSPEC | NBEST_DIR}")
@click.argument("ref_text")
@click.argument("weights_out")
def command(
    cer: bool, filter_dir: Path | None, max_lost: float, source: tuple[str, ...], ref_text: str, weights_out: str
) -> None:
    """Find the LM weight and word penalty with which dev lattices or lists make the fewest errors.

    It tries LM weights from 0.1 to 200 and penalties from -1 to 2. The result is the fair baseline, and
    'extract-nbest --weights' ranks lists by it. Lists that have no LM costs keep the weights that they have.
    """
    from asrboost.base.tally import Tally
    from asrboost.fusion.first_pass import grid_of_lattices, grid_of_lists
    from asrboost.fusion.weights import write_weights
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.metrics.wer import Metric

    if len(source) > 2:
        raise click.UsageError("Got an unexpected extra argument.")
    references = read_transcripts(ref_text)
    tally = Tally(max_lost)
    if len(source) == 2:
        grid = grid_of_lattices(source[0], source[1], progress)
        no_hypotheses = "no lattice"
    else:
        grid = grid_of_lists(Path(source[0]))
        no_hypotheses = "no list"
    references = match_ids(references, grid.sentences)
    counts = Metric(cer, filter_dir).errors(references, grid.sentences, (ref_text, source[-1]))
    tally.done = len(counts)
    for key in sorted(references.keys() ^ grid.sentences.keys()):
        tally.lose(key, no_hypotheses if key in references else "no reference")
    weights, errors = grid.best(counts)
    where = f" at LM weight {1 / (weights.acoustic_scale or 1):g}, penalty {weights.word_penalty:g}"
    tally.finish(f"{errors} errors{where if len(grid.settings) > 1 else ''}")
    write_weights(weights_out, weights)
