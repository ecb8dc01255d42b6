from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

_MAX_MESSAGES = 20


@stage("check-jobs", "log/align.1.status log/align.2.status")
@click.option(
    "--step-max-lost",
    type=options.Number(0, 1),
    help="Fail if the jobs lose a larger fraction of the utterances.  [default: the jobs' own --max-lost]",
)
@click.argument("status_files", nargs=-1, required=True, type=options.PATH)
def command(step_max_lost: float | None, status_files: tuple[Path, ...]) -> None:
    """Repeat the warnings of a step's jobs, and fail if together they lost too many utterances.

    Each job writes its file when it is given --status-out.
    """
    import logging

    from asrboost.base.errors import InputError
    from asrboost.base.status import read_status

    log = logging.getLogger(__name__)
    jobs = [read_status(path) for path in status_files]
    messages = list(dict.fromkeys(line for job in jobs for line in job.messages))
    for line in messages[:_MAX_MESSAGES]:
        click.echo(line, err=True)
    if len(messages) > _MAX_MESSAGES:
        log.info("%d more messages are in the logs", len(messages) - _MAX_MESSAGES)

    if jobs[0].max_lost is None:
        return
    max_lost = jobs[0].max_lost if step_max_lost is None else step_max_lost
    lost = sum(job.lost for job in jobs)
    total = lost + sum(job.done for job in jobs)
    if lost:
        log.info("%d of %d utterances failed", lost, total)
    if lost == total or lost > max_lost * total:
        raise InputError(
            "too few utterances are left. Check that the inputs belong together, or raise max-lost. The logs are in "
            f"{status_files[0].parent}."
        )
