from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("write-verdict", "work/custom")
@options.filter_dir
@click.argument("work", type=options.PATH)
def command(filter_dir: Path | None, work: Path) -> None:
    """Print in a sentence what a recipe's run has gained on test, how sure that is, and what earned it."""
    from asrboost.report.verdict import verdict

    click.echo(verdict(work, filter_dir))
