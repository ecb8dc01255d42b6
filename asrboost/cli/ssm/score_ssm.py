from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-ssm", "final.ssm data/dev nbest ark:ssm.scores")
@click.option(
    "--columns",
    type=click.Choice(["all", "paper"]),
    default="all",
    help="Fill all four columns, or only the first two, which make the paper's Eq. (2). The others are then 0.",
)
@options.transform_dir
@options.part
@click.argument("model")
@click.argument("data", type=options.FRAMES)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(
    columns: str,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    model: str,
    data: Path,
    nbest_dir: Path,
    scores_wspec: str,
) -> None:
    """Score each hypothesis with a segment model.

    The columns are the segments' log densities weighted by their lengths, the number of phones, the log density
    of their durations, and GPD's part of the first column.
    """
    from asrboost.scorers._speech import Speech
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.ssm import SsmModel

    hypotheses = HypothesisFolder(nbest_dir, Speech(data, transform_dir), part)
    write_scores(hypotheses, {scores_wspec: SsmModel(model, columns)}, progress)
