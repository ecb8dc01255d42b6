from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("combine-nbest", "--importance 1/importance.yaml --importance 2/importance.yaml 1/nbest 2/nbest pooled")
@click.option(
    "--method",
    type=click.Choice(["vote", "risk"]),
    default="risk",
    help="Rank by the paper's vote among the models' best hypotheses, or by the expected word errors.",
)
@options.importance
@options.beta
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
def command(method: str, importance: tuple[str, ...], beta: float, sources: tuple[Path, ...], nbest_dir: Path) -> None:
    """Pool several models' N-best folders of the same speech into one, which other scorers can rescore.

    The new ac_cost is minus the log of the pooled posterior, or the expected errors. The new lm_cost is 0.
    Alignments are kept if all have them; the models must then share their phones.
    """
    from asrboost.base.tally import Tally
    from asrboost.ensemble.combine import combine, read_ballots
    from asrboost.ensemble.reweight import read_importances
    from asrboost.nbest.folder import has_alignments, write_nbest
    from asrboost.nbest.weights import Weights

    votes, tally, partial = read_importances(importance, len(sources)), Tally(), 0
    with write_nbest(nbest_dir, Weights(), aligned=all(map(has_alignments, sources))) as write:
        for ballots in progress(read_ballots(sources, beta, aligned=True)):
            write(*combine(ballots, votes, method))
            tally.done += 1
            partial += len(ballots) < len(sources)
        tally.finish(f"{partial} lack some model's list")
