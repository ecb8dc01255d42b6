from pathlib import Path
from typing import Any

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
    help="Train subclass AdaBoost, plain AdaBoost, or a control that sees only the neighbouring phones.",
)
@click.option(
    "--rounds",
    type=click.IntRange(1, 1_000_000),
    help="Run this many boosting rounds for each phone.  "
    "[default: 600 for subclass, 1200 for adaboost, 100 for context]",
)
@click.option(
    "--bins",
    type=click.IntRange(2, 256),
    default=32,
    help="Search this many quantiles of each feature for a threshold.",
)
@click.option(
    "--learning-rate",
    type=options.Number(0, 1, min_open=True),
    default=1.0,
    help="Multiply each weak classifier's voting weight by this factor.",
)
@click.option(
    "--questions",
    metavar="SOURCE",
    default="cluster",
    help="Ask about these sets of phones, beside each phone alone: 'cluster', 'lang' (its extra_questions.txt), "
    "'none', or a file with one set a line.",
)
@click.option("--silence-class/--no-silence-class", default=False, help="Train a classifier for silence too.")
@click.option(
    "--feature-options", metavar="FILE", help="Store this file from extract-segfeat --save-options in the model."
)
@click.option(
    "--exact/--no-exact",
    default=False,
    help="Search all the features in each subclass round, and not an eighth, and keep to 32-bit weights. Plain "
    "boosting is always exact.",
)
@click.option(
    "--max-memory",
    type=options.SIZE,
    help="Use at most this much memory, such as 16G. What does not fit is read from a cache on disk.  "
    "[default: two thirds of the machine's]",
)
@click.option(
    "--cache-dir",
    type=options.PATH,
    help="Put the cache of binned features in this folder.  [default: the folder of MODEL_OUT]",
)
@click.option(
    "--checkpoint", type=options.PATH, help="Save the progress here, and go on from it. It is removed at the end."
)
@click.option(
    "--checkpoint-seconds",
    type=options.Number(0),
    default=60.0,
    help="Save the checkpoint after this many seconds have passed.",
)
@click.option("--part", type=options.PART, help="Do only the J-th of N parts of the phones, for merge-boost.")
@options.alignment_model
@options.num_threads
@options.max_lost
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("feats_rspec")
@click.argument("model_out")
def command(lang: Path, segments_rspec: str, feats_rspec: str, model_out: str, **values: Any) -> None:
    """Train a boosted classifier for each phone, by subclass or plain AdaBoost.

    Each round of subclass AdaBoost splits the segments by the best question about the left or right
    phone, and fits a decision stump on each side. Segments that add-error-segments marked are negatives
    for their phone.
    """
    import logging
    from dataclasses import replace

    from tqdm import tqdm

    from asrboost.base.progress import Clock
    from asrboost.base.tally import Tally
    from asrboost.base.threads import ThreadPool
    from asrboost.kaldi.lang import load_lang
    from asrboost.nbest.phones import PhoneClasses
    from asrboost.stumps.memory import default_limit
    from asrboost.subclass import segfeat
    from asrboost.subclass.classifier import save_classifier
    from asrboost.subclass.examples import load_examples
    from asrboost.subclass.questions import choose_sets
    from asrboost.subclass.training import Resources, Settings, train_classifier

    language = load_lang(lang)
    tally = Tally(values["max_lost"])
    memory = values["max_memory"] or default_limit()
    classes = PhoneClasses.of(language)
    checkpoint = values["checkpoint"]
    stored = segfeat.load_options(values["feature_options"]) if values["feature_options"] else None
    examples = load_examples(segments_rspec, feats_rspec, classes, memory, tally, values["model"])
    sets = choose_sets(values["questions"], language, classes, examples)
    settings = Settings(
        kind=values["scorer"],
        rounds=values["rounds"] or PAPER_ROUNDS[values["scorer"]],
        bins=values["bins"],
        learning_rate=values["learning_rate"],
        exact=values["exact"],
        silence_class=values["silence_class"],
        part=values["part"],
    )
    with (
        ThreadPool(values["num_threads"]) as pool,
        tqdm(total=1, disable=None, leave=False, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar,
    ):
        cache_dir = values["cache_dir"] or Path(model_out).parent
        resources = Resources(pool, memory, cache_dir, checkpoint, values["checkpoint_seconds"])
        clock = Clock()

        def show(done: float) -> None:
            bar.update(done - bar.n)
            if bar.disable:
                clock.report(f"{done:.0%} of the rounds", done)

        model = train_classifier(examples, classes, sets, settings, resources, show)
    unseen = [name for name, count in zip(classes.names[1:], model.counts[1:], strict=True) if not count]
    if unseen:
        logging.getLogger(__name__).warning("no examples, and so no classifier, for: %s", " ".join(unseen))
    save_classifier(model_out, replace(model, features=stored))
    if checkpoint:
        checkpoint.unlink(missing_ok=True)
    tally.finish(f"{settings.rounds} rounds for {len(model.boost.classes)} classes on {model.counts.sum()} segments")
