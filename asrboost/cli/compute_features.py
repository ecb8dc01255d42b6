from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("compute-features", "--kaldi-config conf/mfcc.conf data/dev ark,scp:dev.ark,feats.scp")
@click.option(
    "--type", "kind", type=click.Choice(["mfcc", "plp", "fbank"]), default="mfcc", help="The kind of features."
)
@click.option(
    "--kaldi-config", type=options.PATH, metavar="FILE", help="Options in Kaldi's form, as in conf/mfcc.conf."
)
@click.option("--save-config", metavar="FILE", help="Record all the options used, in that form.")
@options.part
@options.max_lost
@click.argument("data", type=options.PATH)
@click.argument("feats_wspec")
def command(
    kind: str,
    kaldi_config: Path | None,
    save_config: str | None,
    part: tuple[int, int] | None,
    max_lost: float,
    data: Path,
    feats_wspec: str,
) -> None:
    """Compute MFCCs, PLP or mel filter banks for the audio of wav.scp and segments.

    The defaults are Kaldi's, except that there is no dither, and the sample rate is the first utterance's.
    Without --kaldi-config the first cepstrum is kept in place of the energy, as in most Kaldi recipes.
    """
    from asrboost.base.errors import InputError, located
    from asrboost.base.outputs import write_text
    from asrboost.base.tally import Tally
    from asrboost.features.audio import read_audio
    from asrboost.features.frontend import Frontend
    from asrboost.features.settings import format_settings
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir, in_part
    from asrboost.kaldi.tables import write_table

    recordings, tally = dict(sorted(DataDir(data).recordings.items())), Tally(max_lost, share=part is not None)
    if not recordings:
        raise InputError(f"{data} lists no audio. Write 'key file' lines in its wav.scp.")
    frontend = Frontend(kind, kaldi_config, read_audio(*next(iter(recordings.items())))[1])
    with write_table(feats_wspec, MATRIX) as write:
        for key in progress(filter(in_part(recordings, part), recordings)):
            samples, rate = read_audio(key, recordings[key])
            with located(f"{recordings[key].place}: {key}"):
                features = frontend.compute(key, samples, rate)
            if not len(features):
                tally.lose(key, "the audio is shorter than one frame")
                continue
            write(key, features)
            tally.done += 1
        tally.finish()
        if save_config:
            write_text(save_config, format_settings(frontend.options))
