import click

from asrboost.cli.stage import stage


@stage("make-lexicon", "data/train/text made_lexicon.txt")
@click.option(
    "--pronunciations",
    type=click.Choice(["auto", "cmudict", "letters"]),
    default="auto",
    help="Take them from here. With 'auto', English gets CMUdict's, Japanese its readings, Chinese its pinyin, and "
    "any other language its letters.",
)
@click.argument("text")
@click.argument("lexicon_out")
def command(pronunciations: str, text: str, lexicon_out: str) -> None:
    """Make a lexicon of the words of some transcripts, for prepare-lang."""
    import logging

    from asrboost.base.errors import InputError
    from asrboost.base.outputs import write_text
    from asrboost.base.status import NOTICE
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.lm.pronunciations import make_lexicon
    from asrboost.text.style_file import language_of

    sentences = list(read_transcripts(text).values())
    lexicon, source = make_lexicon(sentences, pronunciations, language_of(text, sentences))
    if not lexicon:
        raise InputError(f"no word of {text} can be pronounced. Give transcripts that are spelt out, or a lexicon.")
    write_text(
        lexicon_out, "".join(f"{word} {' '.join(phones)}\n" for word in sorted(lexicon) for phones in lexicon[word])
    )
    count = len({word for words in sentences for word in words})
    logging.getLogger(__name__).log(NOTICE, "done: %d of the %d words, by %s", len(lexicon), count, source)
