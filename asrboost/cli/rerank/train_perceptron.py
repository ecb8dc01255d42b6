from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rerank._shared import reranker_stage, train


@reranker_stage("perceptron", min_lists=1)
@click.option("--epochs", type=click.IntRange(1), default=40, help="Make this many passes over the training lists.")
@options.choice_on_dev("--learning-rate", (0.03, 0.1, 0.3), "Set the size of an update, in log-odds of the first pass.")
@click.option(
    "--margin",
    type=options.Number(0, 1e6),
    default=2.0,
    help="Make the best hypothesis win by this much, in log-odds, for each further error of a competitor.",
)
def command(**values: Any) -> None:
    """Train a reranker with the averaged perceptron."""
    train("perceptron", values)
