from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rerank._shared import reranker_stage, train


@reranker_stage("rankboost", min_lists=2)
@click.option(
    "--rounds",
    type=click.IntRange(1),
    default=2000,
    help="Run this many boosting rounds. Each changes the weight of one feature.",
)
@options.choice_on_dev(
    "--smoothing", (0.0025, 0.01), "Smooth each update by adding this fraction of the loss to both its sides."
)
def command(**values: Any) -> None:
    """Train a reranker by boosting, on an exponential ranking loss."""
    train("rankboost", values)
