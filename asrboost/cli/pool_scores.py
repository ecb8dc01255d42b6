from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("pool-scores", "final.boost nbest ark:dev.margins ark:dev.scores")
@click.option(
    "--pooling",
    type=click.Choice(["pooled", "paper"]),
    default="pooled",
    help="The paper's one score, the mean log share of each phone's margin; or that and nine sums and counts.",
)
@click.argument("model")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("margins_rspec")
@click.argument("scores_wspec")
def command(pooling: str, model: str, nbest_dir: Path, margins_rspec: str, scores_wspec: str) -> None:
    """Pool the margins from score-segments into a vector of scores for each hypothesis."""
    import numpy as np

    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import MATRIX, VECTOR
    from asrboost.kaldi.tables import TableLookup, write_table
    from asrboost.nbest.folder import read_segmentations
    from asrboost.subclass.classifier import load_classifier
    from asrboost.subclass.pooling import pool_scores

    classifier, table, tally = load_classifier(model), TableLookup(margins_rspec, MATRIX), Tally()
    with write_table(scores_wspec, VECTOR) as write:
        for key, paths in progress(read_segmentations(nbest_dir)):
            margins, shape = table.pop(key), (len(paths.segments), len(classifier.counts))
            with located(f"{margins_rspec}: {key}"):
                if margins is None:
                    raise InputError("the utterance has a list but no margins. Is it missing from the data folder?")
                if margins.size != shape[0] * shape[1] or len(margins) != shape[0] or not (abs(margins) <= 1).all():
                    raise InputError("the margins do not fit. Run score-segments with this model and folder.")
                scores = pool_scores(pooling, margins.reshape(shape), paths, classifier.classes, classifier.counts)
            for rank, row in enumerate(scores.astype(np.float32), 1):
                write(f"{key}-{rank}", row)
            tally.done += 1
        table.finish()
        tally.finish()
