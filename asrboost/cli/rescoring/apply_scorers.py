from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("apply-scorers", "--scores ngram=ark:ngram.scores exp/tri1/rescorer nbest")
@options.score_tables("--scores", "Write the scores of the rescorer's scorer of this name to this wspecifier.")
@click.option("--data", type=options.FRAMES, default="-", help="Read the speech from this data folder.")
@options.encoded
@options.fbanks
@options.transform_dir
@click.option(
    "--parts-from", type=options.PATH, metavar="DIR", help="Read the parts of the scores from this imported folder."
)
@options.scorer_pass
@options.part
@click.argument("model_dir", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
def command(model_dir: Path, nbest_dir: Path, **values: Any) -> None:
    """Score N-best lists, or expanded lattices, with any of a rescorer's scorers.

    Each table is the one that the scorer's own score stage writes, with the options that MODEL_DIR stores.
    """
    from asrboost.rescorer.folder import read_plan
    from asrboost.scorers._speech import Speech
    from asrboost.scorers._tables import HypothesisFolder, write_scores

    plan = read_plan(model_dir)
    models = {table: plan.load(name, values["number"]) for name, table in values["scores"].items()}
    speech = Speech(values["data"], values["transform_dir"], values["encoded"], values["fbanks"])
    write_scores(HypothesisFolder(nbest_dir, speech, values["part"], values["parts_from"]), models, progress)
