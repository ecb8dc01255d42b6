from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("prepare-an4", "corpora/an4 data/local")
@click.argument("corpus", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(corpus: Path, out_dir: Path) -> None:
    """Make AN4's train, dev and test folders, its dict folder and lm.arpa.

    The dev set is 15 of the corpus's training speakers.
    """
    from asrboost.base.tally import Tally
    from asrboost.corpora.an4 import prepare_an4

    tally = Tally()
    tally.done = prepare_an4(corpus, out_dir)
    tally.finish()
