from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("add-error-segments", "data/lang ark:train.segments ark:nbest_train/segments.ark ark:all.segments")
@click.argument("lang", type=options.PATH)
@click.argument("reference_rspec")
@click.argument("hypothesis_rspec")
@click.argument("segments_wspec")
def command(lang: Path, reference_rspec: str, hypothesis_rspec: str, segments_wspec: str) -> None:
    """Add the recogniser's wrong phones to the true segments of a training set, as negatives.

    A hypothesised phone is wrong if under half of its frames have the same base phone in the reference.
    The hypotheses may cover only some of the utterances.
    """
    import numpy as np

    from asrboost.base.errors import InputError, located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.tables import TableLookup, read_table, write_table
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.nbest.segments import SEGMENTS
    from asrboost.subclass.negatives import error_segments

    classes = PhoneClasses.of(load_lang(lang))
    hypotheses = TableLookup(hypothesis_rspec, SEGMENTS)
    tally = Tally()
    covered = 0
    added = 0
    with write_table(segments_wspec, SEGMENTS) as write:
        for key, segments in progress(read_table(reference_rspec, SEGMENTS)):
            hypothesised = hypotheses.pop(key)
            if hypothesised is not None:
                with located(f"{hypothesis_rspec}: {key}"):
                    errors = error_segments(segments, hypothesised, classes)
                segments = np.vstack([segments, errors])
                covered += 1
                added += len(errors)
            write(key, segments)
            tally.done += 1
        hypotheses.finish()
        if not covered:
            raise InputError(f"{hypothesis_rspec} has none of the utterances. Give lists of the training set.")
        tally.finish(f"added {added} error segments from {covered} lists")
