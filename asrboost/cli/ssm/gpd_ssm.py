from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.ssm import _shared
from asrboost.cli.stage import stage


@stage("gpd-ssm", "--references ark:train.segments ml.ssm data/train nbest_train data/dev nbest_dev final.ssm")
@click.option(
    "--references", metavar="RSPEC", help="The training set's aligned segments, for lists that lack the truth."
)
@click.option(
    "--first-pass/--no-first-pass",
    default=True,
    help="Put the first pass's score in the discriminant, or use the model alone, as the paper does.",
)
@_shared.descent(alone=False)
@options.transform_dir
@click.option("--dev-transform-dir", type=options.PATH, help="The same for the dev speakers.")
@click.option("--weights-out", metavar="YAML", help="Write the discriminant, as weights for rescore-nbest.")
@options.curves_out
@click.argument("model_in")
@click.argument("train", type=(options.PATH, options.PATH), metavar="TRAIN_DATA TRAIN_NBEST")
@click.argument("dev", type=(options.PATH, options.PATH), metavar="DEV_DATA DEV_NBEST")
@click.argument("model_out")
def command(train: tuple[Path, Path], dev: tuple[Path, Path], **values: Any) -> None:
    """Train a segment model for minimum classification error, by generalised probabilistic descent.

    After each list, the means, variances and mixture weights take a step against the sigmoid loss of the correct
    hypothesis's lead. It keeps the pass with the fewest dev errors, which may be the model as it came.
    """
    import logging

    from asrboost.base.curves import Series, write_curves
    from asrboost.base.tally import Tally
    from asrboost.features.frames import Frames
    from asrboost.fusion.weights import first_pass_weights, write_weights
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.tables import read_table
    from asrboost.metrics.wer import Metric
    from asrboost.nbest.segments import SEGMENTS
    from asrboost.ssm.gpd import Descent, Pass, train_gpd
    from asrboost.ssm.lists import load_lists
    from asrboost.ssm.model import load_ssm, save_ssm

    model, metric = load_ssm(values["model_in"]), Metric(values["cer"], values["filter_dir"])
    references = dict(read_table(values["references"], SEGMENTS)) if values["references"] else {}
    tally = Tally(values["max_lost"])
    train_lists, dev_lists = (
        load_lists(lists, Frames(model.features, DataDir(data), transforms), model.classes, values["max_rank"], *rest)
        for (data, lists), transforms, rest in (
            (train, values["transform_dir"], (references, metric, tally)),
            (dev, values["dev_transform_dir"], ({}, metric, Tally(values["max_lost"]))),
        )
    )

    curves: Series = {}

    def report(found: Pass, prefix: str = "") -> None:
        line = "%sstep %g, pass %d: loss %.4f on train and %.4f on dev; errors %d on train and %d on dev"
        logging.getLogger(__name__).info(line, prefix, found.step, found.number, *found.losses, *found.errors)

    def watch(found: Pass) -> None:
        report(found)
        curves.setdefault(f"{found.step:g}", []).append((found.number, found.losses[1]))

    start, kept = train_gpd(model, train_lists, dev_lists, Descent.of(values), watch)
    report(kept, "kept ")
    save_ssm(values["model_out"], kept.model)
    if values["curves_out"]:
        write_curves(values["curves_out"], curves)
    if values["weights_out"]:
        write_weights(values["weights_out"], kept.discriminant.weights(first_pass_weights(dev[1])))
    tally.finish(f"dev errors {start.errors[1]} to {kept.errors[1]}")
