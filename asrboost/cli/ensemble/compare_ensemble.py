from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("compare-ensemble", "data/dev/text 1/nbest 2/nbest 3/nbest table.tsv")
@options.importance
@options.beta
@options.cer
@options.filter_dir
@click.argument("ref_text")
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("table_out")
def command(
    importance: tuple[str, ...],
    beta: float,
    cer: bool,
    filter_dir: Path | None,
    ref_text: str,
    sources: tuple[Path, ...],
    table_out: str,
) -> None:
    """Count the errors of the K-th model alone, and of the first K under each way of combining them.

    The column 'alone' is the model's best path, and 'alone_mbr' is its own MBR choice. An ensemble's gain is measured
    against whichever of the two is better on dev.
    """
    import logging

    from asrboost.base.outputs import write_tsv
    from asrboost.ensemble.combine import read_model_lists
    from asrboost.ensemble.compare import METHODS, choices_by_size
    from asrboost.ensemble.reweight import read_importances
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.metrics.wer import Metric, count_all, total

    votes = read_importances(importance, len(sources))
    references = read_transcripts(ref_text)
    texts = choices_by_size(progress(read_model_lists(sources, beta, aligned=False)), votes)
    metric = Metric(cer, filter_dir)
    rows = []
    for count, (found, source) in enumerate(zip(texts, sources, strict=True), 1):
        row = {"models": count}
        for method in METHODS:
            row[method] = total(count_all(references, found[method], metric, (ref_text, source))).errors
        rows.append(row)
    write_tsv(table_out, rows)
    logging.getLogger(__name__).info("done %d models", len(sources))
