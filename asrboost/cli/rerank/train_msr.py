from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rerank._shared import reranker_stage, train


@reranker_stage("msr", min_lists=2)
@click.option("--features", type=click.IntRange(1), default=2000, help="Select at most this many features.")
@click.option("--epochs", type=click.IntRange(1, 1000), default=2, help="Search each feature's weight this many times.")
@options.choice_on_dev(
    "--window", (0.5, 2.0), "Average the errors over weights this near, in log-odds of the first pass."
)
def command(**values: Any) -> None:
    """Train a reranker for minimum sample risk, by line searches on the errors themselves."""
    train("msr", values)
