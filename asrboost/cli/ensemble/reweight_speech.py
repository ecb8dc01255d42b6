from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("reweight-speech", "--level frame ark:train.competitors importance.yaml ark:weights.ark")
@click.option(
    "--level",
    type=click.Choice(["utterance", "frame", "both"]),
    default="utterance",
    help="Give a weight to each utterance, to each frame, or use the geometric mean of both.",
)
@click.option(
    "--copies/--no-copies",
    default=False,
    help="Write whole numbers: the paper's resampling of utterances and duplication of frames.",
)
@click.option(
    "--power",
    type=options.Number(0, 1, min_open=True),
    default=0.35,
    help="Raise the weights to this power, which evens them out. The paper's is 1.",
)
@click.option(
    "--pad-competitors/--no-pad-competitors",
    default=True,
    help="Pad short lists with competitors of posterior 0, so that the length of a list adds no weight.",
)
@click.option(
    "--previous", metavar="RSPEC", help="Weigh the pseudo-loss by this table, which the model was trained with."
)
@click.option(
    "--data", type=options.PATH, help="Give this folder's other utterances the weight of a sure, correct one."
)
@click.option("--stop-file", metavar="FILE", help="Write the reason to this file if boosting must end with this model.")
@options.seed
@click.argument("competitors_rspec")
@click.argument("importance_out")
@click.argument("weights_wspec")
def command(
    level: str,
    copies: bool,
    power: float,
    pad_competitors: bool,
    previous: str | None,
    data: Path | None,
    stop_file: str | None,
    seed: int,
    competitors_rspec: str,
    importance_out: str,
    weights_wspec: str,
) -> None:
    """Compute an acoustic model's pseudo-loss and importance, and the weights for training the next one.

    Each utterance gets a vector with a weight for each frame, as train-gmm --weights and Kaldi's weight-post read.
    They average 1, unless they count copies.
    """
    import logging

    import numpy as np

    from asrboost.base.errors import located
    from asrboost.base.outputs import write_text
    from asrboost.base.tally import Tally
    from asrboost.ensemble.competitors import FRAMES, check_competitors
    from asrboost.ensemble.reweight import (
        as_copies,
        averaging_one,
        evaluate_model,
        most_competitors,
        new_weights,
        write_round,
    )
    from asrboost.hmm.speech import frame_weights
    from asrboost.kaldi.codecs import MATRIX, SCORES, VECTOR
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import TableLookup, read_table, write_table

    competitors = dict(read_table(competitors_rspec, MATRIX))
    tally = Tally()
    for key, matrix in progress(competitors.items()):
        with located(f"{competitors_rspec}: {key}"):
            check_competitors(matrix)
        tally.done += 1
    tally.check()
    table = TableLookup(previous, SCORES) if previous else None
    keys = sorted(competitors)
    trained_with = {key: frame_weights(table, key, int(competitors[key][0, FRAMES])) for key in keys}
    if table:
        table.finish()
    padding = most_competitors(competitors) if pad_competitors else None
    result = evaluate_model(competitors, level, trained_with, padding)
    weighting = {key: new_weights(competitors[key], result.importance, level, padding) ** power for key in keys}
    if data:
        folder = DataDir(data)
        for key in sorted(folder.feature_index.keys() - competitors):
            weighting[key] = np.ones(len(folder.features(key)))
    weighting = as_copies(weighting, level, np.random.default_rng(seed)) if copies else averaging_one(weighting)
    with write_table(weights_wspec, VECTOR) as write:
        for key in sorted(weighting):
            write(key, weighting[key].astype(np.float32))
        write_round(importance_out, result)
    if result.last:
        why = "is no better than chance" if result.pseudo_loss >= 0.5 else "makes no errors"
        logging.getLogger(__name__).warning("the model %s on the training set, so boosting ends with it", why)
        if stop_file:
            write_text(stop_file, f"The model {why} on the training set.\n")
    tally.finish(f"pseudo-loss {result.pseudo_loss:.4f}, importance {result.importance:.3f}")
