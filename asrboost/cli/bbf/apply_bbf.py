from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("apply-bbf", "final.bbf data/dev_fbank ark,scp:bbf.ark,bbf.scp")
@options.part
@click.argument("selection")
@click.argument("fbank_data", type=options.FRAMES)
@click.argument("feats_wspec")
def command(part: tuple[int, int] | None, selection: str, fbank_data: Path, feats_wspec: str) -> None:
    """Write binary features as ordinary Kaldi features: a row of +1 and -1 for each frame."""
    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.features.binary import load_selection
    from asrboost.features.patches import Spectra
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir, in_part
    from asrboost.kaldi.tables import write_table

    chosen = load_selection(selection)
    data = DataDir(fbank_data)
    tally = Tally(partial=part is not None)
    spectra = Spectra(chosen.shape, data)
    keys = sorted(data.feature_index)
    with write_table(feats_wspec, MATRIX) as write:
        for key in progress(list(filter(in_part(keys, part), keys))):
            write(key, chosen.signs(chosen.bits(spectra.read(key))).astype(np.float32))
            tally.done += 1
        tally.finish()
