from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("prepare-csj", "corpora/CSJ data/local")
@click.option(
    "--train-talks",
    metavar="LETTERS",
    default="AM",
    help="Train the acoustic model on the talks whose ids begin with one of these letters. ADMRS takes all.",
)
@click.option(
    "--dev-talks",
    type=click.IntRange(1),
    default=10,
    help="Hold out this many talks as the dev set, up to a third of them.",
)
@click.argument("corpus", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(train_talks: str, dev_talks: int, corpus: Path, out_dir: Path) -> None:
    """Make CSJ's train, dev and eval1 to eval3 folders, and a dict folder from its kana.

    CORPUS is the USB, DVD or MERL edition. The dict folder, and OUT_DIR/lm_text for the language model, come from every
    talk that is not evaluated, held out or excluded. It prints its counts beside those of Kaldi's recipe.
    """
    from asrboost.base.tally import Tally
    from asrboost.corpora.csj.prepare import prepare_csj

    tally = Tally()
    tally.done = prepare_csj(corpus, train_talks.upper(), dev_talks, out_dir)
    tally.finish()
