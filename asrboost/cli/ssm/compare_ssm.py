from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.ssm import _shared
from asrboost.cli.stage import stage

_SET = (options.FRAMES, options.PATH)


@stage(
    "compare-ssm",
    "exp/tri1_ali data/lang data/train nbest_train data/dev nbest_dev data/test nbest_test segment_models.tsv",
)
@_shared.samples
@click.option(
    "--max-mixtures", type=click.IntRange(1, 64), default=4, help="Try from 1 to this many Gaussians for each phone."
)
@click.option(
    "--dimension", type=click.IntRange(1), default=13, help="Use only this many leading features of each frame."
)
@_shared.gpd_options(alone=True)
@click.argument("ali_dir", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("train", type=_SET, metavar="TRAIN_DATA TRAIN_NBEST")
@click.argument("dev", type=_SET, metavar="DEV_DATA DEV_NBEST")
@click.argument("test", type=_SET, metavar="TEST_DATA TEST_NBEST")
@click.argument("tsv_out")
def command(ali_dir: Path, lang: Path, tsv_out: str, **values: Any) -> None:
    """Count the word and sentence errors of segment models alone, before and after GPD.

    It tries each number of Gaussians with each kind of differences, on unadapted features. The last two columns are
    the 95% interval of GPD's gain on test, in per cent of the errors before it.
    """
    from asrboost.base.outputs import write_tsv
    from asrboost.base.tally import Tally
    from asrboost.features.frames import FrameOptions, Frames
    from asrboost.first_pass.model_folder import read_segments
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.metrics.wer import Metric
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.ssm.compare import compare
    from asrboost.ssm.estimate import estimate, load_training_segments
    from asrboost.ssm.gpd import GpdOptions
    from asrboost.ssm.lists import load_lists
    from asrboost.ssm.model import DIFFERENCES, Sampling

    language = load_lang(lang)
    train = DataDir(values["train"][0])
    tally = Tally(values["max_lost"])
    classes = PhoneClasses.of(language, noises=True)
    features = FrameOptions.of(ali_dir, train, adapted=False)
    references = read_segments(ali_dir, language)
    metric = Metric(values["cer"], values["filter_dir"])
    limit = values["max_utterances"]
    training = load_training_segments(references.items(), Frames(features, train, None), classes, tally, limit)
    sets = {}
    for name in ("train", "dev", "test"):
        data, nbest_dir = values[name]
        source = Frames(features, DataDir(data), None)
        added = references if name == "train" else {}
        sets[name] = load_lists(
            nbest_dir, source, classes, values["max_rank"], added, metric, Tally(values["max_lost"]), limit
        )
    gpd_options = GpdOptions.of(values | {"first_pass": False})
    rows: list[dict[str, object]] = []
    for differences in DIFFERENCES:
        sampling = Sampling(values["samples"], values["dimension"], differences)
        for mixtures in range(1, values["max_mixtures"] + 1):
            model = estimate(training, classes, features, sampling, mixtures)
            rows += compare(model, sets, gpd_options)
    write_tsv(tsv_out, rows)
    tally.finish(f"{len(rows) // 2} models")
