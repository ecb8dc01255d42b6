import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-segments", "final.boost ark:nbest/segments.ark ark:dev.segfeat ark:dev.margins")
@options.max_lost
@click.argument("model")
@click.argument("segments_rspec")
@click.argument("feats_rspec")
@click.argument("margins_wspec")
def command(max_lost: float, model: str, segments_rspec: str, feats_rspec: str, margins_wspec: str) -> None:
    """Score each segment with every phone's classifier.

    Each utterance of FEATS_RSPEC gets a matrix of normalised margins, from -1 to 1: a row for each segment,
    and a column for silence and then for each base phone in the order of their names.
    """
    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.tables import write_table
    from asrboost.subclass.classifier import load_classifier
    from asrboost.subclass.examples import join_features

    classifier = load_classifier(model)
    tally = Tally(max_lost)
    with write_table(margins_wspec, MATRIX) as write:
        for key, segments, features in progress(join_features(segments_rspec, feats_rspec, tally)):
            with located(f"{feats_rspec}: {key}"):
                margins = classifier.score(segments, features)
            write(key, margins)
        tally.finish(may_be_empty=True)
