from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage

PAPER_ROUNDS = {"subclass": 600, "adaboost": 1200, "context": 100}


@stage(
    "train-subclass-boost", "--feature-options segfeat.opts data/lang ark:train.segments ark:train.segfeat final.boost"
)
@click.option(
    "--scorer",
    type=click.Choice(list(PAPER_ROUNDS)),
    default="subclass",
    help="Subclass AdaBoost, plain AdaBoost, or a control that sees only the neighbouring phones.",
)
@click.option(
    "--rounds",
    type=click.IntRange(1, 1_000_000),
    help="Weak classifiers for each phone.  [default: 600 for subclass, 1200 for adaboost, 100 for context]",
)
@click.option("--bins", type=click.IntRange(2, 256), default=32, help="Quantiles of each feature to search.")
@click.option("--learning-rate", type=options.Number(0, 1, min_open=True), default=1.0, help="Scale of each vote.")
@click.option(
    "--questions",
    metavar="SOURCE",
    default="cluster",
    help="Sets of phones to ask about, beside each phone alone: 'cluster', 'lang' (its extra_questions.txt), "
    "'none', or a file with one set a line.",
)
@click.option("--silence-class/--no-silence-class", default=False, help="Train a classifier for silence too.")
@click.option("--feature-options", metavar="FILE", help="Keep these, from extract-segfeat, in the model.")
@options.num_threads
@options.max_lost
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("feats_rspec")
@click.argument("model_out")
def command(
    scorer: str,
    rounds: int | None,
    bins: int,
    learning_rate: float,
    questions: str,
    silence_class: bool,
    feature_options: str | None,
    num_threads: int | None,
    max_lost: float,
    lang: Path,
    segments_rspec: str,
    feats_rspec: str,
    model_out: str,
) -> None:
    """Train a boosted classifier for each phone, by subclass or plain AdaBoost.

    Each round of subclass AdaBoost splits the segments by the best question about the left or right
    phone, and fits a decision stump on each side. Segments that add-error-segments marked are negatives
    for their phone.
    """
    import logging
    from dataclasses import replace

    from tqdm import tqdm

    from asrboost.base.tally import Tally
    from asrboost.kaldi.lang import load_lang
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.subclass import segfeat
    from asrboost.subclass.classifier import Settings, save_classifier, train_classifier
    from asrboost.subclass.examples import load_examples
    from asrboost.subclass.questions import choose_sets

    language, tally = load_lang(lang), Tally(max_lost)
    classes = PhoneClasses.of(language)
    stored = segfeat.load_options(feature_options) if feature_options else None
    examples = load_examples(segments_rspec, feats_rspec, classes, tally)
    sets = choose_sets(questions, language, classes, examples)
    examples = examples if silence_class else examples.without_silence()
    settings = Settings(scorer, rounds or PAPER_ROUNDS[scorer], bins, learning_rate, num_threads)
    with tqdm(total=1, disable=None, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        model = train_classifier(examples, classes, sets, settings, lambda done: bar.update(done - bar.n))
    if unseen := [name for name, count in zip(classes.names[1:], model.counts[1:], strict=True) if not count]:
        logging.getLogger(__name__).warning("no examples, and so no classifier, for: %s", " ".join(unseen))
    save_classifier(model_out, replace(model, features=stored))
    tally.finish(f"{settings.rounds} rounds for {len(model.boost.classes)} classes on {len(examples.labels)} segments")
