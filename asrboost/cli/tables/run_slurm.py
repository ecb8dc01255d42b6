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
@click.option("--mem", help="Memory for each job, such as 4G.")
@click.option("--num-threads", type=click.IntRange(1, 1024), help="CPUs for each job.")
@click.option("--gpu", type=click.IntRange(0), help="GPUs for each job.")
@click.option("--partition", help="Slurm's partition.")
@click.option("--time", help="Time limit of each job, in Slurm's form.")
@click.option("--sbatch", metavar="OPTION", multiple=True, help="Any other option of sbatch. Repeatable.")
@click.option("--max-jobs-run", type=click.IntRange(1), help="Jobs at a time.")
@click.option("--retries", type=click.IntRange(0, 100), default=1, help="Times to submit the failed jobs again.")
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
