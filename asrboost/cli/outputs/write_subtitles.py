from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("write-subtitles", "ctm subtitles")
@click.argument("ctm")
@click.argument("out_dir", type=options.PATH)
def command(ctm: str, out_dir: Path) -> None:
    """Write SRT subtitles for each recording of a CTM, as OUT_DIR/RECORDING.srt."""
    import logging

    from asrboost.base.folders import draft_folder
    from asrboost.base.keys import file_name
    from asrboost.base.outputs import write_text
    from asrboost.kaldi.subtitles import read_words
    from asrboost.text.cues import format_srt, make_cues

    recordings = read_words(ctm)
    with draft_folder(out_dir) as draft:
        for name, words in recordings.items():
            cues = (format_srt(number, cue) for number, cue in enumerate(make_cues(words), 1))
            write_text(draft / file_name(name, ".srt"), "".join(cues))
    logging.getLogger(__name__).info("done %d recordings", len(recordings))
