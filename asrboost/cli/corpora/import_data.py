from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("import-data", "--split recordings data/imported")
@click.option("--split/--no-split", default=False, help="Set aside dev and test, where the corpus has none of its own.")
@options.max_lost
@click.argument("source", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(split: bool, max_lost: float, source: Path, out_dir: Path) -> None:
    """Turn your own audio and transcripts into Kaldi data folders.

    SOURCE may hold audio files beside .txt, .lab, .srt, .vtt or .TextGrid files, in subfolders by speaker. It may also
    be or hold a table of files and texts, such as Common Voice's, a metadata.csv or a manifest of NeMo or Lhotse. The
    folders are OUT_DIR/train, dev and test, or OUT_DIR itself for a corpus that has no parts. Audio that needs
    converting is copied into OUT_DIR/audio.
    """
    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.corpora.importing import as_files, import_entries
    from asrboost.corpora.layouts import read_corpus
    from asrboost.corpora.splitting import own_parts, review_parts, split_parts
    from asrboost.kaldi.datafiles import write_files

    if source.resolve().is_relative_to(out_dir.resolve()):
        raise InputError(f"{out_dir} holds {source}, whose files are never changed. Name a new folder.")
    tally = Tally(max_lost)
    entries = read_corpus(source, out_dir)
    utterances = import_entries(entries, out_dir / "audio", tally, lambda items, total: progress(items, total, "files"))
    if split or any(item.part for item in utterances):
        parts = split_parts(utterances) if split else own_parts(utterances)
        review_parts(parts)
        for name, items in parts.items():
            write_files(out_dir / name, as_files(items))
    else:
        write_files(out_dir, as_files(utterances))
    tally.finish()
