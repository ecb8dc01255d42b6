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
    from asrboost.base.errors import InputError
    from asrboost.base.outputs import copy_file, make_folder
    from asrboost.features.pipeline import has_transforms, load_pipeline
    from asrboost.hmm.scorer import own_transforms
    from asrboost.kaldi.datadir import DataDir
    from asrboost.steps.experiment import check_own_folder
    from asrboost.steps.training import MODEL_FILES, clear_model_folder

    load_pipeline(model_dir)
    if transform_dir and not has_transforms(transform_dir):
        raise InputError(f"{transform_dir} has no speaker transforms (trans.1). Name a folder that has.")
    transforms = transform_dir or own_transforms(model_dir, DataDir(data))
    check_own_folder(ali_dir, (model_dir, data, transforms or model_dir))
    clear_model_folder(ali_dir)
    for folder, patterns in [(model_dir, MODEL_FILES), *([(transforms, ("trans.*",))] if transforms else [])]:
        for path in (path for pattern in patterns for path in folder.glob(pattern)):
            make_folder((ali_dir / path.relative_to(folder)).parent)
            copy_file(path, ali_dir / path.relative_to(folder))
