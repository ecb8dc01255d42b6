from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("measure-perplexity", "data/lang data/dev/text")
@click.option("--ids/--no-ids", default=True, help="Take the first field of each line of TEXT as an utterance's id.")
@click.argument("lang", type=options.PATH)
@click.argument("text")
def command(ids: bool, lang: Path, text: str) -> None:
    """Print the perplexity of transcripts under a lang folder's G.fst.

    Words that words.txt lacks are skipped, and so are sentences that the grammar cannot make.
    """
    import logging

    from asrboost.kaldi.fst import read_fst
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.lm.corpus import read_corpus
    from asrboost.lm.perplexity import perplexity

    numbers = {word: index for index, word in read_symbols(lang / "words.txt").items() if index}
    sentences = [[numbers[word] for word in words if word in numbers] for words in read_corpus(text, ids)]
    value, impossible = perplexity(read_fst(lang / "G.fst"), sentences)
    click.echo(f"{value:.6g}")
    logging.getLogger(__name__).info("done %d utterances, %d failed", len(sentences) - impossible, impossible)
