import click

from asrboost.cli.stage import stage


@stage(
    "run-jobs",
    "JOB=1:4 log/hello.JOB.log echo hello from job JOB",
    ignore_unknown_options=True,
    allow_interspersed_args=False,
)
@click.option(
    "--max-jobs-run", type=click.IntRange(1), help="Run at most this many jobs at a time.  [default: all usable CPUs]"
)
@click.argument("words", metavar="[JOB=1:N] LOG COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def command(max_jobs_run: int | None, words: tuple[str, ...]) -> None:
    """Run a command, or an array of them, on this machine, as Kaldi's run.pl does.

    JOB in the log's name and in the command becomes each job's number. The command goes to bash. Options for
    a queue, such as --mem 4G, are accepted and have no effect.
    """
    from asrboost.base.limits import usable_cpus
    from asrboost.kaldi.jobs import parse_jobs, run_jobs

    run_jobs(parse_jobs(list(words)), max_jobs_run or usable_cpus())
