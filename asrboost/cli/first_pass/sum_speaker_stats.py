import click

from asrboost.cli.stage import progress, stage


@stage("sum-speaker-stats", "data/dev/utt2spk scp:data/dev/feats.scp ark,scp:cmvn.ark,cmvn.scp")
@click.argument("utt2spk")
@click.argument("feats_rspec")
@click.argument("stats_wspec")
def command(utt2spk: str, feats_rspec: str, stats_wspec: str) -> None:
    """Sum each speaker's frames and their squares, which are Kaldi's CMVN statistics."""
    import numpy as np

    from asrboost.base.arrays import Floats
    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.features.pipeline import cmvn_stats
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import read_speakers
    from asrboost.kaldi.tables import read_table, write_table

    speakers = read_speakers(utt2spk)
    tally = Tally()
    by_speaker: dict[str, dict[str, Floats]] = {}
    for key, features in progress(read_table(feats_rspec, MATRIX)):
        if key not in speakers:
            raise InputError(f"{utt2spk} lacks {key}. Add it with its speaker.")
        utterance_stats = by_speaker.setdefault(speakers[key], {})
        stats = cmvn_stats(features)
        first_stats = next(iter(utterance_stats.values()), stats)
        if first_stats.shape != stats.shape or not np.isfinite(stats).all():
            raise InputError(f"{feats_rspec}: {key} has NaN, infinity or another dimension. Compute it again.")
        utterance_stats[key] = stats
        tally.done += 1
    tally.check()
    with write_table(stats_wspec, MATRIX) as write:
        for speaker, utterance_stats in sorted(by_speaker.items()):
            write(speaker, np.sum([utterance_stats[key] for key in sorted(utterance_stats)], axis=0))
    tally.finish(f"{len(by_speaker)} speakers")
