import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("classify-segments", "final.boost ark:test.segments ark:test.segfeat")
@options.max_lost
@click.argument("model")
@click.argument("segments_rspec")
@click.argument("feats_rspec")
@click.argument("phones_out", required=False)
def command(max_lost: float, model: str, segments_rspec: str, feats_rspec: str, phones_out: str | None) -> None:
    """Name the phone of each true segment, and print the classification error.

    Silences and error segments are left out. The classifier is told the true neighbours, as in the paper.
    PHONES_OUT is a text file of each utterance's answers.
    """
    from contextlib import nullcontext

    from asrboost.base.errors import InputError, located
    from asrboost.base.outputs import open_output
    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import format_transcript
    from asrboost.subclass.classifier import load_classifier
    from asrboost.subclass.examples import join_features

    classifier = load_classifier(model)
    tally = Tally(max_lost)
    errors = total = 0
    with open_output(phones_out) if phones_out else nullcontext() as sink:
        for key, segments, features in progress(join_features(segments_rspec, feats_rspec, tally)):
            with located(f"{feats_rspec}: {key}"):
                truth, answers = classifier.classify(segments, features)
            errors += int((truth != answers).sum())
            total += len(truth)
            if sink:
                sink.write(format_transcript(key, [classifier.classes.names[answer] for answer in answers]))
        if not total:
            raise InputError(f"{feats_rspec} has no segments of speech. Check the stage that made it.")
        tally.finish()
    click.echo(f"%ERR {100 * errors / total:.2f} [ {errors} / {total} ]", err=phones_out == "-")
