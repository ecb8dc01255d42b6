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
@click.option(
    "--hours",
    type=options.Number(0.4, 1000),
    help="Make instead so many hours of talks of CSJ's length, in made-up words, to measure time and memory with.",
)
@click.option(
    "--vocabulary", type=click.IntRange(10, 200_000), default=70_000, help="With --hours, make up so many words."
)
@click.option(
    "--text-words",
    type=click.IntRange(0, 20_000_000),
    default=0,
    help="With --hours, add talks that have no audio, until the text has about so many words.",
)
@options.seed
@click.argument("corpus", type=options.PATH)
def command(
    edition: str, sentences: int, hours: float | None, vocabulary: int, text_words: int, seed: int, corpus: Path
) -> None:
    """Synthesise a Japanese corpus in CSJ's layout, as a stand-in for it.

    It has several voices, noise, a dialogue and CSJ's tags. Error rates on it say nothing about real speech.
    It needs the extra 'demo'.
    """
    import logging

    from asrboost.corpora.csj.standin import large_scripts, small_scripts, write_stand_in

    scripts = large_scripts(hours, vocabulary, text_words, seed) if hours else small_scripts(sentences)
    write_stand_in(corpus, edition, scripts, seed)
    logging.getLogger(__name__).info("done %d synthetic talks", len(scripts))
