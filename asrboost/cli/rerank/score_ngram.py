from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-ngram", "lm.arpa nbest ark:ngram.scores")
@click.option("--match-case/--no-match-case", default=False, help="Put the lists' words in the model's letter case.")
@click.argument("arpa")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(match_case: bool, arpa: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Score each hypothesis with an ARPA language model.

    The columns are its natural log probability, and the number of its words that the model lacks. NBEST_DIR may be a
    folder of lattices that were expanded with this model. Each utterance then gets a matrix, with a row for each arc.
    """
    from asrboost.scorers._arpa import ArpaModel
    from asrboost.scorers._tables import HypothesisFolder, write_scores

    write_scores(HypothesisFolder(nbest_dir), {scores_wspec: ArpaModel(arpa, match_case)}, progress)
