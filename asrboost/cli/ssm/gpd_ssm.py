import logging
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from asrboost.cli import options
from asrboost.cli.ssm import _shared
from asrboost.cli.stage import stage

if TYPE_CHECKING:
    from asrboost.base.curves import Series
    from asrboost.ssm.gpd import PassResult


@stage("gpd-ssm", "--references ark:train.segments ml.ssm data/train nbest_train data/dev nbest_dev final.ssm")
@click.option(
    "--references",
    metavar="RSPEC",
    help="Add the reference from these aligned segments to each training list that lacks it.",
)
@click.option(
    "--first-pass/--no-first-pass",
    default=True,
    help="Put the first pass's score in the discriminant, or use the model alone, as the paper does.",
)
@_shared.gpd_options(alone=False)
@options.alignment_model
@click.option("--text", metavar="RSPEC", help="Read the training transcripts from here.  [default: TRAIN_DATA's]")
@click.option("--dev-text", metavar="RSPEC", help="Read the dev transcripts from here.  [default: DEV_DATA's]")
@options.transform_dir
@click.option("--dev-transform-dir", type=options.PATH, help="Read the dev speakers' transforms from this folder.")
@click.option("--weights-out", metavar="YAML", help="Write the discriminant, as weights for rescore-nbest.")
@options.curves_out
@click.argument("model_in")
@click.argument("train", type=(options.FRAMES, options.PATH), metavar="TRAIN_DATA TRAIN_NBEST")
@click.argument("dev", type=(options.FRAMES, options.PATH), metavar="DEV_DATA DEV_NBEST")
@click.argument("model_out")
def command(train: tuple[Path, Path], dev: tuple[Path, Path], **values: Any) -> None:
    """Train a segment model for minimum classification error, by generalised probabilistic descent.

    After each list, the means, variances and mixture weights take a step against the sigmoid loss of the correct
    hypothesis's lead. It keeps the pass with the fewest dev errors, which may be the model as it came.
    """
    from asrboost.base.curves import write_curves
    from asrboost.base.tally import Tally
    from asrboost.features.frames import Frames
    from asrboost.fusion.weights import first_pass_weights, write_weights
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import read_table
    from asrboost.metrics.wer import Metric
    from asrboost.nbest.segments import segments_codec
    from asrboost.ssm.gpd import GpdOptions, train_gpd
    from asrboost.ssm.lists import load_lists
    from asrboost.ssm.model import load_ssm, save_ssm

    model = load_ssm(values["model_in"])
    metric = Metric(values["cer"], values["filter_dir"])
    references = dict(read_table(values["references"], segments_codec(values["model"]))) if values["references"] else {}
    max_rank = values["max_rank"]
    limit = values["max_utterances"]
    tally = Tally(values["max_lost"])
    train_data, train_nbest = train
    train_frames = Frames(model.features, DataDir(train_data), values["transform_dir"])
    train_lists = load_lists(
        train_nbest, train_frames, model.classes, max_rank, references, metric, tally, limit, values["text"]
    )
    dev_data, dev_nbest = dev
    dev_frames = Frames(model.features, DataDir(dev_data), values["dev_transform_dir"])
    dev_lists = load_lists(
        dev_nbest, dev_frames, model.classes, max_rank, {}, metric, Tally(values["max_lost"]), limit, values["dev_text"]
    )

    curves: Series = {}
    start, kept = train_gpd(model, train_lists, dev_lists, GpdOptions.of(values), partial(_record_pass, curves))
    _log_pass(kept, "kept ")
    save_ssm(values["model_out"], kept.model)
    if values["curves_out"]:
        write_curves(values["curves_out"], curves)
    if values["weights_out"]:
        write_weights(values["weights_out"], kept.discriminant.weights(first_pass_weights(dev_nbest)))
    tally.finish(f"dev errors {start.dev_errors} to {kept.dev_errors}")


def _record_pass(curves: "Series", result: "PassResult") -> None:
    _log_pass(result)
    curves.setdefault(f"{result.step:g}", []).append((result.number, result.dev_loss))


def _log_pass(result: "PassResult", prefix: str = "") -> None:
    losses = f"loss {result.train_loss:.4f} on train and {result.dev_loss:.4f} on dev"
    errors = f"errors {result.train_errors} on train and {result.dev_errors} on dev"
    logging.getLogger(__name__).info("%sstep %g, pass %d: %s; %s", prefix, result.step, result.number, losses, errors)
