from typing import Any

import click

from asrboost.cli.stage import stage

_FLAGS = {
    "mem": "mem",
    "num_threads": "cpus-per-task",
    "gpu": "gpus-per-node",
    "partition": "partition",
    "time": "time",
}


@stage("run-slurm", "--mem 4G JOB=1:4 log/hello.JOB.log echo hello from job JOB", allow_interspersed_args=False)
@click.option("--mem", help="Request this much memory for each job, such as 4G.")
@click.option("--num-threads", type=click.IntRange(1, 1024), help="Request this many CPUs for each job.")
@click.option("--gpu", type=click.IntRange(0), help="Request this many GPUs for each job.")
@click.option("--partition", help="Submit the jobs to this Slurm partition.")
@click.option("--time", help="Limit each job to this time, in Slurm's form, such as 2:00:00 for two hours.")
@click.option("--sbatch", metavar="OPTION", multiple=True, help="Pass this further option to sbatch. Repeatable.")
@click.option("--max-jobs-run", type=click.IntRange(1), help="Run at most this many jobs at a time.")
@click.option(
    "--retries", type=click.IntRange(0, 100), default=1, help="Submit failed jobs again at most this many times."
)
@click.argument("words", metavar="[JOB=1:N] LOG COMMAND...", nargs=-1, required=True, type=click.UNPROCESSED)
def command(
    sbatch: tuple[str, ...], max_jobs_run: int | None, retries: int, words: tuple[str, ...], **values: Any
) -> None:
    """Run a command, or an array of them, through Slurm's sbatch, and wait.

    It takes the arguments of run-jobs. Give the steps --cmd "asrboost run-slurm --config conf/slurm.yaml".
    """
    from asrboost.kaldi.jobs import parse_jobs
    from asrboost.kaldi.slurm import run_on_slurm

    options = [f"--{flag}={values[name]}" for name, flag in _FLAGS.items() if values[name]]
    run_on_slurm(parse_jobs(list(words)), [*options, *sbatch], max_jobs_run, retries)
