from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-boostlm", "final.boostlm nbest ark:boostlm.scores")
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(model: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Score each hypothesis with a boosted language model.

    The columns are its natural log probability, and the same by the model's unigram. NBEST_DIR may be a folder of
    expanded lattices. Each utterance then gets a matrix with a row for each arc, and where paths have merged, the best
    of them gives the history.
    """
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.boostlm import BoostLmModel

    write_scores(HypothesisFolder(nbest_dir), {scores_wspec: BoostLmModel(model)}, progress)
