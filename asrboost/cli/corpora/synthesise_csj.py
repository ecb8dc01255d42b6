from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("synthesise-csj", "corpora/stand_in")
@click.option(
    "--edition",
    type=click.Choice(["usb", "dvd", "merl"]),
    default="usb",
    help="Follow the folder layout of this edition of CSJ.",
)
@click.option(
    "--sentences",
    type=click.IntRange(2, 1000),
    default=20,
    help="Synthesise this many sentences for each of the 25 talks.",
)
@options.seed
@click.argument("corpus", type=options.PATH)
def command(edition: str, sentences: int, seed: int, corpus: Path) -> None:
    """Synthesise a small Japanese corpus in CSJ's layout, as a stand-in for it.

    It has several voices, noise, a dialogue and CSJ's tags. Error rates on it say nothing about real speech.
    It needs the extra 'demo'.
    """
    import logging

    from asrboost.corpora.csj.standin import write_stand_in

    talks = write_stand_in(corpus, edition, sentences, seed)
    logging.getLogger(__name__).info("done %d synthetic talks", talks)
