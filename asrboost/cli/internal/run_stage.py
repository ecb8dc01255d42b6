from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage(
    "run-stage",
    "--nj 2 log/align.@JOB@.log align --part @JOB@/2 exp/tri1 data/lang data/dev ark:ali.@JOB@",
    allow_interspersed_args=False,
)
@options.runner
@click.option(
    "--nj", type=click.IntRange(1), help="Run an array of this many jobs, in whose words @JOB@ is the number."
)
@click.option("--job-threads", type=click.IntRange(1), default=1, help="Ask the runner for this many threads a job.")
@options.step_max_lost
@click.argument("log", type=options.PATH)
@click.argument("name", metavar="STAGE")
@click.argument("words", nargs=-1)
def command(
    runner: str,
    nj: int | None,
    job_threads: int,
    step_max_lost: float | None,
    log: Path,
    name: str,
    words: tuple[str, ...],
) -> None:
    """Run a stage as logged jobs, repeat their warnings, and fail if together they lost too many utterances."""
    from asrboost.kaldi.submit import Runner

    Runner(runner, step_max_lost).run(log, name, words, nj, job_threads)
