from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("copy-model", "exp/tri3 data/train exp/tri3_ali")
@options.transform_dir
@click.argument("model_dir", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("ali_dir", type=options.PATH)
def command(transform_dir: Path | None, model_dir: Path, data: Path, ali_dir: Path) -> None:
    """Begin the folder of align.sh, with a model and the speaker transforms that it has for the data."""
    import logging

    from asrboost.base.folders import check_own_folder
    from asrboost.features.pipeline import check_transforms, load_pipeline
    from asrboost.features.settings import check_same_frontend
    from asrboost.first_pass.model_folder import copy_model_folder
    from asrboost.hmm.scorer import own_transforms
    from asrboost.kaldi.datadir import DataDir

    load_pipeline(model_dir)
    check_same_frontend(model_dir, data)
    check_transforms(transform_dir)
    transforms = transform_dir or own_transforms(model_dir, DataDir(data))
    check_own_folder(ali_dir, (model_dir, data, transforms or model_dir))
    copy_model_folder(model_dir, transforms, ali_dir)
    logging.getLogger(__name__).info("done, %s speaker transforms", "with" if transforms else "without")
