from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

URL = "https://github.com/cmusphinx/an4/archive/b567d132f43304e70a2b2eca6077f22255311812.tar.gz"
DIGEST = "3be80ee3bda84415abffbe65189e80ac81a6c21ee5f7f9d9cf4dffb72b42d123"


@stage("download-an4", "corpora/an4")
@click.option(
    "--url",
    default=URL,
    envvar="AN4_URL",
    show_envvar=True,
    help="Download the corpus's tar archive from this address.",
)
@click.option(
    "--digest",
    default=DIGEST,
    help="Require this SHA-256 of the corpus's transcripts, lexicon, language model and samples.",
)
@click.argument("corpus", type=options.PATH)
def command(url: str, digest: str, corpus: Path) -> None:
    """Download the pinned public copy of AN4, and check its contents.

    If CORPUS exists, it is only checked.
    """
    import logging

    from asrboost.corpora.download import download_an4

    download_an4(url, digest, corpus)
    logging.getLogger(__name__).info("done: %s is the pinned copy", corpus)
