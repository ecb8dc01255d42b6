"""What the stages that weigh score tables share."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress

if TYPE_CHECKING:
    from asrboost.fusion.weights import Weights

choosing = options.stack(
    click.option("--weights", metavar="YAML", help="Fuse the scores with these weights.  [default: the pass's own]"),
    options.score_tables("--scores", "Take this table of scores for the lists."),
    options.scorer_pass,
    click.option(
        "--only-listed/--no-only-listed",
        default=False,
        help="Choose the hypothesis with the most right words, and make no new sentence. It is then a lattice's path.",
    ),
)


def score_tables(scores: dict[str, str], folder: Path, speech: dict[str, Any]) -> dict[str, str]:
    """Return the rspecifiers of --scores. A model's file gets a table, which lasts as long as the stage."""
    from asrboost.kaldi.specifiers import is_specifier

    if all(map(is_specifier, scores.values())):
        return scores
    from asrboost.scorers._files import scored_by_models
    from asrboost.scorers._speech import Speech

    heard = Speech(speech["data"], speech["transform_dir"], fbanks=speech["fbanks"]) if speech["data"] else None
    return click.get_current_context().with_resource(scored_by_models(scores, folder, heard, progress))


def first_pass_of(folder: Path, acoustic_scale: float | None) -> "Weights":
    """Return the weights that rank a folder's lists. A config's scale is only for a folder that records none."""
    from dataclasses import replace

    from asrboost.fusion.weights import first_pass_weights

    weights = first_pass_weights(folder)
    source = click.get_current_context().get_parameter_source("acoustic_scale")
    if acoustic_scale and (source is click.core.ParameterSource.COMMANDLINE or not (folder / "nbest.yaml").exists()):
        return replace(weights, acoustic_scale=acoustic_scale)
    return weights
