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
@click.argument("data", type=options.PATH)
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
    from collections.abc import Iterator

    import numpy as np

    from asrboost.base.errors import located
    from asrboost.base.outputs import write_tsv
    from asrboost.base.tally import Tally
    from asrboost.experiment.pronunciation import cut_to_audio, load_phone_scorer
    from asrboost.features.clock import Clock
    from asrboost.kaldi.datadir import BadSegmentError, DataDir
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.segments import SEGMENTS, length_of

    scorer, folder, tally = load_phone_scorer(model, data, fbanks, transform_dir), DataDir(data), Tally(max_lost)
    clock = Clock(folder)
    period = clock.period
    utterances: list[tuple[float, str, float]] = []

    def lines() -> Iterator[dict[str, object]]:
        for key, segments in progress(read_table(segments_rspec, SEGMENTS)):
            with located(f"{segments_rspec}: {key}"):
                try:
                    rows = scorer.judge(key, segments, period) if key in folder.feature_index else None
                except BadSegmentError as error:
                    tally.lose(key, str(error))
                    continue
            if not rows:
                tally.lose(key, "no features" if rows is None else "no phone of speech")
                continue
            cut_to_audio(rows[-1], clock, key, (length_of(segments) or 0) * period)
            yield from rows
            scores = np.array([row["score"] for row in rows])
            utterances.append((round(scores.mean(), 3), key, scores.min()))
            tally.done += 1
        tally.finish()

    write_tsv(table_out, lines())
    if summary:
        write_tsv(summary, ({"utterance": key, "mean": mean, "lowest": low} for mean, key, low in sorted(utterances)))
