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
    from asrboost.base.errors import InputError
    from asrboost.scorers._reranker import RerankerModel
    from asrboost.scorers._tables import HypothesisFolder, write_scores

    loaded = RerankerModel(model)
    if scores.keys() != loaded.reranker.tables.keys():
        wanted = " ".join(f"--scores {name}=RSPEC" for name in loaded.reranker.tables) or "no --scores"
        raise InputError(f"{model} was trained with other tables than those given. Pass {wanted}.")
    write_scores(HypothesisFolder(nbest_dir, tables=scores), {scores_wspec: loaded}, progress)
