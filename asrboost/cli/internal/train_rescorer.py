from typing import TYPE_CHECKING, Any

import click

from asrboost.cli.internal import _rescorer
from asrboost.cli.stage import stage

if TYPE_CHECKING:
    from asrboost.rescorer.inputs import Inputs
    from asrboost.rescorer.passes import Plan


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
@click.option(
    "--keep-going/--no-keep-going",
    default=False,
    help="Go on without a default scorer, or without the encoder, whose training fails.",
)
@_rescorer.driving
def command(**values: Any) -> None:
    """Train a rescorer's passes, by running other stages as jobs.

    Call it through train_rescorer.sh, which also locks MODEL_DIR, and puts the old model back if training fails.
    """
    import logging

    from asrboost.rescorer.training import UntrainedError, train_rescorer

    while True:
        plan, inputs = _rescorer.begin(values)
        jobs = _rescorer.jobs_of(values, plan.folder / "log")
        try:
            train_rescorer(plan, inputs, jobs, _rescorer.show, values["first_stage"])
            return
        except UntrainedError as error:
            changes = _without(error.scorer, plan, inputs, is_named=bool(values["scorers"]))
            if not (values["keep_going"] and changes):
                raise
            part = error.scorer or "the encoder"
            logging.getLogger(__name__).warning("%s: left out of this run, since %s", part, error)
            values |= changes


def _without(name: str | None, plan: "Plan", inputs: "Inputs", is_named: bool) -> dict[str, Any]:
    """Return the changes to the options that drop a scorer, or else the encoder. What the user named must stay."""
    from asrboost.scorers._interface import Need

    if name is None:
        return {"encoder": None}
    optional = [scorer for scorer in plan.first.scorers if not inputs.brings_in(scorer)]
    kept = [scorer for scorer in optional if scorer.name != name]
    if is_named or not kept or kept == optional:
        return {}
    listens = any(Need.ALIGNMENTS in scorer.needs for scorer in kept)
    return {"default_scorers": ",".join(scorer.name for scorer in kept)} | ({} if listens else {"encoder": None})
