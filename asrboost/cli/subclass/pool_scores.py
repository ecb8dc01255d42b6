from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("pool-scores", "final.boost nbest ark:dev.margins ark:dev.scores")
@click.option(
    "--pooling",
    type=click.Choice(["pooled", "paper"]),
    default="pooled",
    help="Write the paper's one score, the mean log of each phone's normalised margin, or with 'pooled', "
    "that score and nine sums and counts.",
)
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("margins_rspec")
@click.argument("scores_wspec")
def command(pooling: str, model: str, nbest_dir: Path, margins_rspec: str, scores_wspec: str) -> None:
    """Pool the margins from score-segments into a vector of scores for each hypothesis.

    NBEST_DIR may be a folder of expanded lattices. Each utterance then gets a matrix, with a row for each token.
    """
    from asrboost.scorers._boosted import StoredMargins
    from asrboost.scorers._tables import HypothesisFolder, write_scores

    loaded = StoredMargins(model, pooling, margins_rspec)
    write_scores(HypothesisFolder(nbest_dir), {scores_wspec: loaded}, progress, loaded.table.finish)
