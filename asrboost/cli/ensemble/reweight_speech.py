from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("reweight-speech", "--level frame ark:train.rivals importance.yaml ark:weights.ark")
@click.option(
    "--level",
    type=click.Choice(["utterance", "frame", "both"]),
    default="utterance",
    help="What gets a weight of its own.",
)
@click.option(
    "--copies/--no-copies",
    default=False,
    help="Write whole numbers: the paper's resampling of utterances and duplication of frames.",
)
@click.option(
    "--power", type=options.Number(0, 1, min_open=True), default=0.35, help="Evens the weights out. The paper's is 1."
)
@click.option(
    "--pad-rivals/--no-pad-rivals",
    default=True,
    help="Pad short lists with rivals of posterior 0, so that the length of a list adds no weight.",
)
@click.option("--previous", metavar="RSPEC", help="The weights that this model was trained with, for the pseudo-loss.")
@click.option("--data", type=options.PATH, help="Give this folder's other utterances the weight of a sure one.")
@click.option("--stop-file", metavar="FILE", help="Write the reason to this file if boosting must end with this model.")
@options.seed
@click.argument("rivals_rspec")
@click.argument("importance_out")
@click.argument("weights_wspec")
def command(
    level: str,
    copies: bool,
    power: float,
    pad_rivals: bool,
    previous: str | None,
    data: Path | None,
    stop_file: str | None,
    seed: int,
    rivals_rspec: str,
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
    from asrboost.ensemble.reweight import as_copies, averaging_one, judge, most_rivals, new_weights, write_round
    from asrboost.ensemble.rivals import FRAMES, check_rivals
    from asrboost.hmm.corpus import frame_weights
    from asrboost.kaldi.codecs import MATRIX, SCORES, VECTOR
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import TableLookup, read_table, write_table

    rivals, tally = dict(read_table(rivals_rspec, MATRIX)), Tally()
    for key, matrix in progress(rivals.items()):
        with located(f"{rivals_rspec}: {key}"):
            check_rivals(matrix)
        tally.done += 1
    tally.check()
    table = TableLookup(previous, SCORES) if previous else None
    trained_with = {key: frame_weights(table, key, int(rivals[key][0, FRAMES])) for key in sorted(rivals)}
    if table:
        table.finish()
    padding = most_rivals(rivals) if pad_rivals else None
    result = judge(rivals, level, trained_with, padding)
    weighting = {key: new_weights(rivals[key], result.importance, level, padding) ** power for key in sorted(rivals)}
    if data:
        folder = DataDir(data)
        weighting |= {key: np.ones(len(folder.features(key))) for key in sorted(folder.feature_index.keys() - rivals)}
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
