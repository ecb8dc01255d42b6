from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("select-bbf", "data/lang ark:train.segments data/train_fbank final.bbf")
@click.option(
    "--features", type=click.IntRange(1, 10_000), default=40, help="Select this many binary features for each phone."
)
@click.option(
    "--frames", type=click.IntRange(2), default=80_000, help="Select on this many frames, drawn from the whole corpus."
)
@click.option(
    "--subset",
    type=options.Number(0, 1, min_open=True),
    default=0.05,
    help="Draw this fraction of those frames in each boosting round.",
)
@click.option(
    "--patch-context",
    type=click.IntRange(0, 50),
    default=8,
    help="Extend a patch by this many frames on each side of its centre.",
)
@click.option("--cmvn/--no-cmvn", default=True, help="Subtract each speaker's mean from the log energies.")
@click.option("--random/--no-random", default=False, help="Choose the pairs at random: the paper's baseline.")
@click.option("--part", type=options.PART, help="Do only the J-th of N parts of the phones, for merge-bbf.")
@options.alignment_model
@options.seed
@options.num_threads
@options.max_lost
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("fbank_data", type=options.FRAMES)
@click.argument("selection_out")
def command(
    features: int,
    frames: int,
    subset: float,
    patch_context: int,
    cmvn: bool,
    random: bool,
    part: tuple[int, int] | None,
    model: Path | None,
    seed: int,
    num_threads: int | None,
    max_lost: float,
    lang: Path,
    segments_rspec: str,
    fbank_data: Path,
    selection_out: str,
) -> None:
    """Select binary features for each phone, by AdaBoost over all pairs of time-frequency bins.

    FBANK_DATA is a data folder of log mel filter banks; the paper has 24. The segments come from split-alignments, or
    with --model from align.
    The selection applies to any corpus with the same filter banks.
    """
    import logging

    import numpy as np

    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.base.threads import ThreadPool, share
    from asrboost.bbf.boost import SelectionOptions, draw_patches, select_features
    from asrboost.features.binary import Selection, save_selection
    from asrboost.features.patches import PatchShape, Spectra
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.frame_labels import frame_labels, true_segments
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.nbest.segments import segments_codec

    classes = PhoneClasses.of(load_lang(lang), noises=True)
    data = DataDir(fbank_data)
    tally = Tally(max_lost)
    shape = PatchShape.of(data, patch_context, cmvn)
    bins = shape.bands * shape.width
    if not 2 <= bins <= 4096:
        raise InputError(f"a patch has {bins} bins, outside 2 to 4,096. Change --patch-context.")
    segments = true_segments(read_table(segments_rspec, segments_codec(model)), data.feature_index, tally)
    logging.getLogger(__name__).info("selection needs about %d MB", 200 + 4 * frames * bins / 1e6)
    patches, labels = draw_patches(frame_labels(segments, classes, by_state=False), Spectra(shape, data), frames, seed)
    job, jobs = part or (1, 1)
    spoken = np.unique(labels).tolist()
    phones = spoken[slice(*share(len(spoken), job - 1, jobs))]
    with ThreadPool(num_threads) as pool:
        tests = select_features(patches, labels, phones, SelectionOptions(features, subset, random, seed), pool)
    names = [classes.names[phone] for phone in phones for _ in range(features)]
    save_selection(selection_out, Selection(shape, names, tests))
    tally.finish(f"{len(names)} features for {len(phones)} phones, on {len(labels)} frames")
