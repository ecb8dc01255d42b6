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

    from asrboost.base.errors import located
    from asrboost.base.outputs import write_tsv
    from asrboost.base.tally import Tally
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.phones import SILENCE
    from asrboost.nbest.segments import END, PHONE, SEGMENTS, START
    from asrboost.steps.pronunciation import load_phone_scorer

    scorer, folder, tally = load_phone_scorer(model, data, fbanks, transform_dir), DataDir(data), Tally(max_lost)
    utterances: list[tuple[float, str, float]] = []

    def lines() -> Iterator[dict[str, object]]:
        for key, rows in progress(read_table(segments_rspec, SEGMENTS)):
            with located(f"{segments_rspec}: {key}"):
                labels = scorer.classes.classify(rows[:, PHONE])
            rows, labels = rows[labels != SILENCE], labels[labels != SILENCE]
            if key not in folder.feature_index or not len(rows):
                tally.lose(key, "no features" if len(rows) else "no phone of speech")
                continue
            logs, names = scorer.log_posteriors(key, rows), scorer.classes.names
            own = logs[range(len(rows)), labels].astype(float).round(3) + 0.0
            for (start, end), label, score, heard in zip(
                rows[:, [START, END]] * folder.frame_shift, labels, own, logs.argmax(axis=1), strict=True
            ):
                times = {"start": f"{start:.3f}", "end": f"{end:.3f}"}
                yield {"utterance": key, **times, "phone": names[label], "score": score, "heard": names[heard]}
            utterances.append((round(own.mean(), 3), key, own.min()))
            tally.done += 1
        tally.finish()

    write_tsv(table_out, lines())
    if summary:
        write_tsv(summary, ({"utterance": key, "mean": mean, "lowest": low} for mean, key, low in sorted(utterances)))
