from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rerank._shared import reranker_stage, train


@reranker_stage("ranksvm", min_lists=1)
@click.option(
    "--epochs", type=click.IntRange(1), default=200, help="Make at most this many passes of the solver for each cost."
)
@options.choice_on_dev("--cost", (0.01, 0.03, 0.1, 0.3, 1.0), "Set C, the cost of a unit of slack.")
@options.seed
def command(**values: Any) -> None:
    """Train a reranker as a linear ranking SVM."""
    train("ranksvm", values)
