from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("normalise-text", "data/train data/plain_train")
@click.option(
    "--text-language",
    default="auto",
    metavar="CODE",
    help="Take the text to be in this language, such as ja. With 'auto' it is found from the text.",
)
@click.option(
    "--same-as", "like", metavar="DIR", help="Normalise as in this data folder, which this stage has written."
)
@click.option("--keep-words/--no-keep-words", default=False, help="Only record the language, and change no word.")
@click.argument("data", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(text_language: str, like: str | None, keep_words: bool, data: Path, out_dir: Path) -> None:
    """Copy a data folder, with its transcripts in the form in which errors are counted.

    They lose their case, punctuation and hyphens, their numerals are spelt out where the language's are known, and a
    script with no spaces is split into words. OUT_DIR/style.yaml records the language and the form, and the later
    stages bring all other text to it.
    """
    import logging

    from asrboost.base.errors import InputError
    from asrboost.base.status import NOTICE
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.datafiles import read_files, write_files
    from asrboost.text.language import Language
    from asrboost.text.style import Style, plain_style
    from asrboost.text.style_file import style_of_transcripts, write_style

    log = logging.getLogger(__name__)
    folder = DataDir(data)
    folder.file("text", "Each set needs its transcripts.")
    if data.resolve() == out_dir.resolve():
        raise InputError(f"the transcripts of {data} would be lost. Name another folder for the copy.")
    files = read_files(folder, Path())
    texts = list(files["text"].values())
    if like:
        style = style_of_transcripts(like)
    else:
        language = Language.of(texts, text_language)
        style = Style(locale=language.tag) if keep_words else plain_style(language, texts)
        found = "undetermined" if language == Language() else f"'{language.tag}'"
        log.log(NOTICE, "the language is %s, and errors are counted by %s", found, language.unit)
        if language.lacks_analyser and not keep_words:
            log.warning("without its words and readings, Japanese gets many more errors. Install asrboost[languages]")
    if not style.punctuation:
        files["text"] = {key: " ".join(style.words(text)) for key, text in files["text"].items()}
    if not any(files["text"].values()):
        raise InputError(f"{data / 'text'} has no words. Give the transcripts.")
    write_files(out_dir, files, data)
    write_style(out_dir, style)
