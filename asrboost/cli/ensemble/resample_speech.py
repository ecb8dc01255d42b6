from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("resample-speech", "--seed 2 data/train ark:weights.ark")
@options.seed
@click.argument("data", type=options.PATH)
@click.argument("weights_wspec")
def command(seed: int, data: Path, weights_wspec: str) -> None:
    """Draw a bootstrap sample of the utterances, for bagging, and write how often each was drawn."""
    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.ensemble.reweight import resample
    from asrboost.kaldi.codecs import SCALAR
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import write_table

    keys = sorted(DataDir(data).feature_index)
    tally = Tally()
    tally.done = len(keys)
    tally.check()
    counts = resample(np.ones(len(keys)), np.random.default_rng(seed))
    with write_table(weights_wspec, SCALAR) as write:
        for key, count in zip(keys, counts, strict=True):
            write(key, count)
    tally.finish()
