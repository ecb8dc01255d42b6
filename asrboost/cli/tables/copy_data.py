from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("copy-data", "--fold 1/5 data/train data/held_out")
@click.option("--fold", type=options.PART, help="Copy only the J-th of N folds of the speakers.")
@click.option("--others/--no-others", default=False, help="Copy every fold except the one that --fold names.")
@click.option(
    "--audio-root",
    type=options.PATH,
    metavar="DIR",
    help="Make wav.scp's relative paths absolute, from this folder. Commands are left as they are.",
)
@options.max_utterances(None)
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH)
def command(
    fold: tuple[int, int] | None,
    others: bool,
    audio_root: Path | None,
    max_utterances: int | None,
    source: Path,
    target: Path,
) -> None:
    """Check a data folder, and copy it or some of its speakers, sorted and in UTF-8.

    Without utt2spk, each utterance is its own speaker.
    """
    from asrboost.base.batches import even_sample
    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.datafiles import fold_of, read_files, subset, write_files

    files = read_files(DataDir(source), audio_root)
    tally = Tally()
    if (fold or max_utterances) and source.resolve() == target.resolve():
        raise InputError("a part would replace the whole. Name another folder for it.")
    with located(str(source)):
        files = fold_of(files, *fold, others) if fold else files
        if max_utterances and len(files["utt2spk"]) > max_utterances:
            files = subset(files, even_sample(files["utt2spk"], max_utterances))
        tally.done = len(files["utt2spk"])
        tally.check()
    write_files(target, files, source)
    tally.finish()
