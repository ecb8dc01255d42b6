from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("import-text", "--fold 1/5 data/train imported_text")
@click.option("--lists", type=options.PATH, metavar="DIR", help="Take the ids and the style of this N-best folder.")
@click.option("--style-from", type=options.PATH, metavar="DIR", help="Take only the style of this N-best folder.")
@click.option("--fold", type=options.PART, help="Copy only the J-th of N folds of the speakers.")
@click.option("--others/--no-others", default=False, help="Copy every fold except the one that --fold names.")
@click.option("--restyle/--no-restyle", default=True, help="Change the references where the lists' style needs that.")
@click.argument("source")
@click.argument("out_dir", type=options.PATH)
def command(
    lists: Path | None,
    style_from: Path | None,
    fold: tuple[int, int] | None,
    others: bool,
    restyle: bool,
    source: str,
    out_dir: Path,
) -> None:
    """Write references as OUT_DIR/text, with their speakers as OUT_DIR/utt2spk.

    SOURCE is a data folder, transcripts in Kaldi's form or trn, a manifest of NeMo or Lhotse, or a set of lists that
    holds its references. For --fold, where it names no speakers, an id's start up to - or _ stands for one.
    """
    import logging
    import re

    from asrboost.base.errors import InputError, located
    from asrboost.base.folders import check_own_folder
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.fusion.scored_lists import match_lists
    from asrboost.kaldi.datafiles import fold_of, write_files
    from asrboost.nbest.formats.references import read_references
    from asrboost.text.style import Style
    from asrboost.text.style_file import read_style

    check_own_folder(out_dir, [Path(source), Path(source).parent] if Path(source).name == "text" else [Path(source)])
    transcripts, speakers = read_references(source)
    transcripts = match_lists(transcripts, lists) if lists else transcripts
    texts = {key: " ".join(words) for key, words in transcripts.items()}
    styled = lists or style_from
    style = read_style(styled).for_references(list(texts.values())) if styled else Style()
    if style != Style() and not restyle:
        raise InputError(
            f"to be compared with the recogniser's text, {source} would have to be {style.describe()}. Give all the "
            "transcripts that style first."
        )
    if style != Style():
        logging.getLogger(__name__).log(NOTICE, "to match the lists, the references are %s", style.describe())
    prefixes = {key: re.split("[-_]", key)[0] or key for key in texts}
    guessed = prefixes if fold and len(set(prefixes.values())) >= fold[1] else {key: key for key in texts}
    files = {
        "text": {key: " ".join(style.words(text)) for key, text in texts.items()},
        "utt2spk": {key: speakers.get(key, guessed[key]) for key in texts},
    }
    tally = Tally()
    with located(source):
        files = fold_of(files, *fold, others) if fold else files
        tally.done = len(files["text"])
        tally.check()
    write_files(out_dir, files)
    tally.finish()
