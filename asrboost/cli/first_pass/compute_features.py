from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("compute-features", "--kaldi-config conf/mfcc.conf data/dev ark,scp:dev.ark,feats.scp")
@click.option(
    "--type", "kind", type=click.Choice(["mfcc", "plp", "fbank"]), default="mfcc", help="Compute features of this type."
)
@click.option(
    "--kaldi-config",
    type=options.PATH,
    metavar="FILE",
    help="Read the feature options from this Kaldi option file, such as conf/mfcc.conf.",
)
@click.option("--save-config", metavar="FILE", help="Write all the feature options used to this file, in Kaldi's form.")
@click.option("--write-utt2num-frames", metavar="FILE", help="Write each utterance's number of frames to this file.")
@click.option("--write-utt2dur", metavar="FILE", help="Write each utterance's length in seconds to this file.")
@click.option("--write-reco2dur", metavar="FILE", help="Write each recording's length in seconds to this file.")
@options.part
@options.max_lost
@click.argument("data", type=options.PATH)
@click.argument("feats_wspec")
def command(
    kind: str,
    kaldi_config: Path | None,
    save_config: str | None,
    write_utt2num_frames: str | None,
    write_utt2dur: str | None,
    write_reco2dur: str | None,
    part: tuple[int, int] | None,
    max_lost: float,
    data: Path,
    feats_wspec: str,
) -> None:
    """Compute MFCCs, PLP or mel filter banks for the audio of wav.scp and segments.

    The defaults are Kaldi's, except that there is no dither, and the sample rate is the audio's usual one.
    Without --kaldi-config, audio at any other rate is resampled, and the first cepstrum is kept in place of the energy,
    as in most Kaldi recipes.
    """
    from asrboost.base.errors import located
    from asrboost.base.outputs import write_text
    from asrboost.base.tally import Tally
    from asrboost.features.audio import read_audio, recording_seconds, usual_rate
    from asrboost.features.frontend import Frontend
    from asrboost.features.settings import format_settings
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import BadSegmentError, DataDir, in_part
    from asrboost.kaldi.tables import write_table

    folder = DataDir(data)
    keys = folder.audio_keys
    tally = Tally(max_lost, partial=part is not None)
    frontend = Frontend(kind, kaldi_config, usual_rate(folder, keys))
    frames: dict[str, float] = {}
    seconds: dict[str, float] = {}
    whole_seconds: dict[str, float] = {}
    with write_table(feats_wspec, MATRIX) as write:
        for key in progress(list(filter(in_part(keys, part), keys))):
            try:
                recording = folder.recording(key)
                samples, rate = read_audio(key, recording)
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            with located(f"{recording.place}: {key}"):
                features = frontend.compute(key, samples, rate)
            if not len(features):
                tally.lose(key, "the audio is shorter than one frame")
                continue
            write(key, features)
            segment = folder.segment(key)
            frames[key] = len(features)
            seconds[key] = len(samples) / rate
            whole_seconds[segment.recording if segment else key] = recording_seconds(recording)
            tally.done += 1
        tally.finish()
        if save_config:
            write_text(save_config, format_settings(frontend.options))
        tables = [(write_utt2num_frames, frames), (write_utt2dur, seconds), (write_reco2dur, whole_seconds)]
        for name, lengths in tables:
            if name:
                write_text(name, "".join(f"{key} {lengths[key]:.10g}\n" for key in sorted(lengths)))
