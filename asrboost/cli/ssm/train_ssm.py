from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.ssm import _shared
from asrboost.cli.stage import progress, stage


@stage("train-ssm", "exp/tri1_ali data/train data/lang ark:train.segments ml.ssm")
@_shared.samples
@click.option("--mixtures", type=click.IntRange(1, 64), default=2, help="Give each phone this many Gaussians.")
@click.option(
    "--differences",
    type=_shared.DIFFERENCES,
    default="none",
    help="Add the differences between samples: as they are, or conditioned on the frames between them.",
)
@click.option(
    "--dimension", type=click.IntRange(1), help="Use only this many leading features of each frame.  [default: all]"
)
@_shared.max_utterances
@options.transform_dir
@options.max_lost
@click.argument("ali_dir", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("model_out")
def command(
    samples: int,
    mixtures: int,
    differences: str,
    dimension: int | None,
    max_utterances: int,
    transform_dir: Path | None,
    max_lost: float,
    ali_dir: Path,
    data: Path,
    lang: Path,
    segments_rspec: str,
    model_out: str,
) -> None:
    """Train a stochastic segment model for each phone, by maximum likelihood.

    The features follow ALI_DIR's pipeline. The segments come from split-alignments, or are alignments by its model.
    """
    from asrboost.base.tally import Tally
    from asrboost.features.frames import FrameOptions, Frames
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.tables import read_table
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.nbest.segments import segments_codec
    from asrboost.ssm.estimate import estimate, load_training_segments
    from asrboost.ssm.model import Sampling, save_ssm

    folder = DataDir(data)
    classes = PhoneClasses.of(load_lang(lang), noises=True)
    tally = Tally(max_lost)
    features = FrameOptions.of(ali_dir, folder, bool(transform_dir))
    table = progress(read_table(segments_rspec, segments_codec(ali_dir / "final.mdl")))
    training = load_training_segments(table, Frames(features, folder, transform_dir), classes, tally, max_utterances)
    sampling = Sampling(samples, dimension or training.frames.shape[1], differences)
    save_ssm(model_out, estimate(training, classes, features, sampling, mixtures))
    tally.finish(f"{len(training.rows)} segments")
