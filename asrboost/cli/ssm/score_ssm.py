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
@click.argument("data", type=options.PATH)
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
    import numpy as np

    from asrboost.features.frames import Frames
    from asrboost.kaldi.datadir import DataDir, in_part
    from asrboost.nbest.score_tables import write_scores
    from asrboost.nbest.segments import length_of
    from asrboost.ssm.model import CORRECTION, DURATION, load_ssm

    ssm = load_ssm(model)
    folder = DataDir(data)
    source = Frames(ssm.features, folder, transform_dir)
    # The table keeps its width, so that the weights of gpd-ssm --weights-out fit it either way.
    mask = np.ones(CORRECTION + 1)
    if columns == "paper":
        mask[[DURATION, CORRECTION]] = 0
    write_scores(
        nbest_dir,
        lambda key, paths: ssm.score(source.read(key, length_of(paths.segments)), paths) * mask,
        scores_wspec,
        in_part(folder.feature_index, part) if part else None,
        progress,
    )
