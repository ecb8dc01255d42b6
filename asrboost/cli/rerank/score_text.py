from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-text", "perceptron.rerank nbest ark:perceptron.scores")
@options.score_tables("--scores", "Read another scorer's table, if the model was trained with it.")
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(scores: dict[str, str], model: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Score each hypothesis with a reranker.

    The score leaves out the recogniser's own, which rescore-nbest adds.
    """
    from asrboost.base.batches import batches
    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import join_scores
    from asrboost.kaldi.codecs import SCALAR
    from asrboost.kaldi.tables import write_table
    from asrboost.nbest.folder import read_nbest
    from asrboost.rerank.model import load_reranker

    reranker = load_reranker(model)
    tally = Tally()
    if scores.keys() != reranker.tables.keys():
        wanted = " ".join(f"--scores {name}=RSPEC" for name in reranker.tables) or "no --scores"
        raise InputError(f"{model} was trained with other tables than those given. Pass {wanted}.")
    lists = progress(join_scores(read_nbest(nbest_dir), scores))
    with write_table(scores_wspec, SCALAR) as write:
        for batch in batches(lists, lambda item: len(item[0].ranks), 2000):
            for (nbest, _), totals in zip(batch, reranker.score(batch), strict=True):
                for key, total in zip(nbest.keys, totals.tolist(), strict=True):
                    write(key, total)
            tally.done += len(batch)
        tally.finish()
