from typing import Any

import click

from asrboost.cli.internal import _rescorer
from asrboost.cli.stage import stage


@stage("train-rescorer", f"--scorers ngram {_rescorer.TRAINING_EXAMPLE}", also_reads="init-rescorer")
@_rescorer.training
@click.option(
    "--recogniser", metavar="MODEL", help="Pool with the hypotheses of this model, which also scores all of them."
)
@click.option("--original", metavar="MODEL", help="Also weigh the model that the outside recogniser was adapted from.")
@click.option(
    "--stage",
    "first_stage",
    type=click.IntRange(0, 3),
    default=0,
    help="Skip the stages before this, and redo the rest: 1 is the projection, 2 the scorers, and 3 the tuning.",
)
@_rescorer.driving
def command(**values: Any) -> None:
    """Train a rescorer's passes, by running other stages as jobs.

    Call it through train_rescorer.sh, which also locks MODEL_DIR, and puts the old model back if training fails.
    """
    from asrboost.rescorer.training import train_rescorer

    plan, inputs = _rescorer.begin(values)
    train_rescorer(plan, inputs, _rescorer.jobs_of(values, plan.folder / "log"), _rescorer.show, values["first_stage"])
