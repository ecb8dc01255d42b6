from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

_FORMATS = ("txt", "srt", "vtt", "json", "ctm")


@stage("transcribe", "--format txt,srt --out-dir out work/custom/model talk.m4a")
@click.option(
    "--format",
    "formats",
    default="txt",
    metavar="LIST",
    help=f"Write these formats, with commas between them: {', '.join(_FORMATS)}.",
)
@click.option(
    "--out-dir",
    type=options.PATH,
    metavar="DIR",
    help="Write DIR/NAME.txt, and so on, for each NAME.m4a.  [default: stdout]",
)
@click.option(
    "--detect-voice/--no-detect-voice",
    default=True,
    help="Leave out silence, noise and music. Singing and whispering may be left out too.",
)
@click.argument("model", type=options.PATH)
@click.argument("audio", nargs=-1, required=True)
def command(formats: str, out_dir: Path | None, detect_voice: bool, model: Path, audio: tuple[str, ...]) -> None:
    """Turn audio or video files into text and subtitles, with each word's time and confidence.

    MODEL is WORK/model of a recipe, or its whole work folder. AUDIO may have any common format, rate and number of
    channels, and '-' is the standard input. A file that cannot be read is reported, and the others are still done. On
    stdout, each line of several files' text begins with its file's name.
    """
    names = list(dict.fromkeys(name.strip().lower() for name in formats.split(",")))
    if unknown := [name for name in names if name not in _FORMATS]:
        raise click.UsageError(f"there is no format '{unknown[0]}'. Choose among {', '.join(_FORMATS)}.")
    if not out_dir and (len(names) > 1 or (len(audio) > 1 and names[0] in ("srt", "vtt"))):
        raise click.UsageError("several formats, or several files' subtitles, cannot share stdout. Give --out-dir.")

    import logging
    from functools import partial

    from asrboost.base.errors import InputError
    from asrboost.cli.transcription._batch import Batch
    from asrboost.transcribe.transcriber import Transcriber

    log = logging.getLogger(__name__)
    stream = partial(Transcriber.load(model).stream, detect_voice=detect_voice)
    batch = Batch(stream, names, out_dir, has_several=len(audio) > 1)
    failed = 0
    for name in audio:
        try:
            batch.transcribe(name)
        except InputError as error:
            if len(audio) == 1:
                raise
            log.warning("%s", error)
            failed += 1
    if failed:
        raise InputError(f"{failed} of {len(audio)} files failed, as the warnings above say. The others are done.")
    if out_dir:
        log.info("done %d files, in %s", len(audio), out_dir)
