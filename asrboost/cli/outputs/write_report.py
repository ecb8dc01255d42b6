from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("write-report", "exp/tri1/rescorer data/test exp/tri1/decode_test_rescored report.html")
@click.option("--title", help="Give the page this heading.  [default: from DATA's name]")
@click.option("--results", type=options.PATH, metavar="TSV", help="Also show the rows of this results.tsv of a recipe.")
@options.scorer_pass
@options.cer
@options.filter_dir
@click.argument("model_dir", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
@click.argument("html_out")
def command(
    title: str | None,
    results: Path | None,
    number: int,
    cer: bool,
    filter_dir: Path | None,
    model_dir: Path,
    data: Path,
    out_dir: Path,
    html_out: str,
) -> None:
    """Write one self-contained HTML page on a run of rescore.sh.

    DATA is the data folder that was rescored, or a file of its transcripts.
    """
    import logging

    from asrboost.base.outputs import write_text
    from asrboost.metrics.wer import Metric
    from asrboost.report.assemble import make_report

    page = make_report(
        model_dir, number, data, out_dir, Metric(cer, filter_dir), title or f"Rescoring {data.name}", results
    )
    write_text(html_out, page)
    logging.getLogger(__name__).info("done: %s", html_out)
