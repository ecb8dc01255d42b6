from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("write-model", "work/custom work/custom/model")
@click.option(
    "--transcripts",
    type=options.PATH,
    metavar="FILE",
    help="Learn capitals, punctuation and numerals from this Kaldi text file.  [default: WORK's training text]",
)
@click.argument("work", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
def command(transcripts: Path | None, work: Path, model_dir: Path) -> None:
    """Gather from a recipe's work folder all that transcribe needs, in a folder that can be copied anywhere.

    MODEL_DIR gets its own copies of any pretrained models. It holds no training data, and no scorer that has no weight.
    """
    import logging

    from asrboost.base.status import NOTICE
    from asrboost.rescorer.folder import read_trained
    from asrboost.transcribe.export import export_model
    from asrboost.transcribe.model_folder import read_work_folder

    log = logging.getLogger(__name__)
    model = read_work_folder(work.absolute(), transcripts)
    if len(model.plan.passes) < len(read_trained(model.plan.folder).passes):
        log.log(NOTICE, "the recogniser that made the lists is not at hand, so the model has only our own first pass")
    export_model(model, model_dir)
    size = sum(path.stat().st_size for path in model_dir.rglob("*") if path.is_file())
    log.info("done: %.0f MB", size / 1e6)
