from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("check-jobs", "log/align.1.status log/align.2.status")
@options.step_max_lost
@click.argument("status_files", nargs=-1, required=True, type=options.PATH)
def command(step_max_lost: float | None, status_files: tuple[Path, ...]) -> None:
    """Repeat the warnings of a step's jobs, and fail if together they lost too many utterances.

    Each job writes its file when it is given --status-out.
    """
    from asrboost.base.status import review_jobs

    review_jobs(status_files, step_max_lost)
