from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("segment-speech", "--max-seconds 12 data/test data/test_pieces")
@click.option("--max-seconds", type=options.Number(1), default=12.0, help="Cut what is longer than so many seconds.")
@options.max_lost
@click.argument("source", type=options.PATH)
@click.argument("target", type=options.PATH)
def command(max_seconds: float, max_lost: float, source: Path, target: Path) -> None:
    """Copy a data folder's audio, with each long utterance cut at its pauses.

    TARGET/piece2utt names each piece's utterance. The copy has no transcripts or features.
    """
    from asrboost.base.folders import check_own_folder
    from asrboost.base.tally import Tally
    from asrboost.features.audio import read_audio
    from asrboost.features.pauses import cut_at_pauses
    from asrboost.kaldi.datadir import BadSegmentError, DataDir
    from asrboost.kaldi.datafiles import Files, read_files, write_files

    check_own_folder(target, [source])
    data = DataDir(source)
    data.file("wav.scp", "It must list the audio.")
    old = read_files(data, None)
    files: Files = {name: old[name] for name in ("wav.scp", "reco2file_and_channel") if name in old}
    files |= {"segments": {}, "utt2spk": {}, "piece2utt": {}}
    tally = Tally(max_lost)
    for key in progress(data.audio_keys):
        try:
            samples, rate = read_audio(key, data.recording(key))
        except BadSegmentError as error:
            tally.lose(key, str(error))
            continue
        segment = data.segment(key)
        recording, offset, channel = (segment.recording, segment.start, segment.channel) if segment else (key, 0.0, 0)
        pieces = cut_at_pauses(samples, rate, max_seconds)
        for number, (start, end) in enumerate(pieces, 1):
            piece = f"{key}-{number:05}" if len(pieces) > 1 else key
            times = f"{offset + start / rate:.5f} {offset + end / rate:.5f}"
            files["segments"][piece] = f"{recording} {times}" + (f" {channel}" if channel else "")
            files["utt2spk"][piece] = old["utt2spk"][key]
            files["piece2utt"][piece] = key
        tally.done += 1
    tally.check()
    write_files(target, files)
    tally.finish(f"{len(files['segments'])} pieces")
