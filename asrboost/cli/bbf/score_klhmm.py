from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-klhmm", "--fbanks data/dev_fbank final.klhmm data/dev nbest ark:klhmm.scores")
@options.fbanks
@click.option(
    "--columns",
    type=click.Choice(["all", "paper"]),
    default="all",
    help="Write all seven columns, or the paper's one: minus the divergence.",
)
@options.transform_dir
@options.part
@click.argument("model")
@click.argument("data", type=options.FRAMES)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(
    fbanks: Path | None,
    columns: str,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    model: str,
    data: Path,
    nbest_dir: Path,
    scores_wspec: str,
) -> None:
    """Score each hypothesis with a KL-HMM.

    Three columns are sums over the frames: minus the divergence, the own phone's log posterior, and its log prior.
    Four are sums over the phones: the means of the first two, 1, and the frames.
    """
    from asrboost.scorers._speech import Speech
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.klhmm import KlHmmModel

    hypotheses = HypothesisFolder(nbest_dir, Speech(data, transform_dir, fbanks=fbanks), part)
    write_scores(hypotheses, {scores_wspec: KlHmmModel(model, columns)}, progress)
