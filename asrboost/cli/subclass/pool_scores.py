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
    from asrboost.base.arrays import Floats
    from asrboost.base.errors import InputError, located
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.tables import TableLookup
    from asrboost.nbest.folder import is_lattice_folder
    from asrboost.nbest.score_tables import write_scores
    from asrboost.nbest.segments import Segmentation
    from asrboost.subclass.classifier import load_classifier
    from asrboost.subclass.pooling import pool_scores

    classifier = load_classifier(model)
    summed = is_lattice_folder(nbest_dir)
    if summed and pooling == "paper":
        raise InputError("the paper's score is a mean over a whole sentence, so it needs lists. Give an N-best folder.")
    table = TableLookup(margins_rspec, MATRIX)

    def pool(key: str, paths: Segmentation) -> Floats:
        margins = table.pop(key)
        shape = (len(paths.segments), len(classifier.counts))
        with located(f"{margins_rspec}: {key}"):
            if margins is None:
                raise InputError("the utterance has a list but no margins. Is it missing from the data folder?")
            if margins.size != shape[0] * shape[1] or len(margins) != shape[0] or not (abs(margins) <= 1).all():
                raise InputError("the margins do not fit. Run score-segments with this model and folder.")
            return pool_scores(
                pooling, margins.reshape(shape), paths, classifier.classes, classifier.counts, summed=summed
            )

    write_scores(nbest_dir, pool, scores_wspec, None, progress, table.finish)
