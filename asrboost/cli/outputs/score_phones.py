from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-phones", "--summary utterances.tsv final.boost data/test ark:test.segments phones.tsv")
@click.option("--summary", metavar="TSV", help="Write each utterance's mean and lowest score, the worst mean first.")
@options.fbanks
@options.transform_dir
@options.max_lost
@click.argument("model", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("segments_rspec")
@click.argument("table_out")
def command(
    summary: str | None,
    fbanks: Path | None,
    transform_dir: Path | None,
    max_lost: float,
    model: Path,
    data: Path,
    segments_rspec: str,
    table_out: str,
) -> None:
    """Score each phone of known transcripts, to find wrong transcripts and mispronunciations.

    MODEL is a KL-HMM or a boosted phone classifier. The segments come from align and split-alignments. The score is
    the phone's log posterior, so 0 is the best, and 'heard' is the likeliest phone. Pauses are left out.
    """
    from asrboost.base.outputs import write_tsv
    from asrboost.base.tally import Tally
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.segments import SEGMENTS
    from asrboost.pronunciation.scoring import PhoneTable, load_phone_scorer

    scorer = load_phone_scorer(model, data, fbanks, transform_dir)
    table = PhoneTable(scorer, DataDir(data), Tally(max_lost))
    write_tsv(table_out, table.rows(progress(read_table(segments_rspec, SEGMENTS)), segments_rspec))
    if summary:
        write_tsv(summary, table.summary_rows())
