import click

from asrboost.cli.stage import stage


@stage("make-lexicon", "data/train/text made_lexicon.txt")
@click.option(
    "--pronunciations",
    type=click.Choice(["auto", "cmudict", "letters"]),
    default="auto",
    help="Take them from here. With 'auto', English text gets CMUdict's, and any other its letters.",
)
@click.argument("text")
@click.argument("lexicon_out")
def command(pronunciations: str, text: str, lexicon_out: str) -> None:
    """Make a lexicon of the words of some transcripts, for prepare-lang."""
    import logging
    from collections import Counter

    from asrboost.base.errors import InputError
    from asrboost.base.outputs import write_text
    from asrboost.base.status import NOTICE
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.lm.pronunciations import make_lexicon

    counts = Counter(word for words in read_transcripts(text).values() for word in words)
    lexicon, source = make_lexicon(counts, pronunciations)
    if not lexicon:
        raise InputError(f"no word of {text} can be pronounced. Give transcripts that are spelt out, or a lexicon.")
    write_text(
        lexicon_out, "".join(f"{word} {' '.join(phones)}\n" for word in sorted(lexicon) for phones in lexicon[word])
    )
    logging.getLogger(__name__).log(NOTICE, "done: %d of the %d words, by %s", len(lexicon), len(counts), source)
