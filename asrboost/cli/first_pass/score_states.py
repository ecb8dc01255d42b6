from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-states", "exp/tri1 data/dev ark:dev.loglikes")
@options.transform_dir
@options.part
@click.argument("model_dir", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("scores_wspec")
def command(
    transform_dir: Path | None, part: tuple[int, int] | None, model_dir: Path, data: Path, scores_wspec: str
) -> None:
    """Write a GMM's log-likelihoods: for each utterance, a matrix of frames by pdfs."""
    from asrboost.base.tally import Tally
    from asrboost.hmm.scorer import GmmFolder, StateScorer
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import write_table

    tally = Tally(partial=part is not None)
    with write_table(scores_wspec, MATRIX) as write:
        scorer = StateScorer(GmmFolder(model_dir), DataDir(data), transform_dir)
        for key, scores in progress(scorer.score_all(part)):
            write(key, scores)
            tally.done += 1
        tally.finish()
