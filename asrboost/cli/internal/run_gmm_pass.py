from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("run-gmm-pass", "--part 1/8 align exp/tri/.training")
@options.part
@click.argument("task", type=click.Choice(["align", "sum"]))
@click.argument("scratch_dir", type=options.PATH)
def command(part: tuple[int, int] | None, task: str, scratch_dir: Path) -> None:
    """Align one job's share of a training set, or sum its statistics, for a train-gmm that was given --cmd."""
    import logging

    from asrboost.hmm.workers import run_job

    run_job(task, scratch_dir, part[0] - 1 if part else 0)
    logging.getLogger(__name__).info("done")
