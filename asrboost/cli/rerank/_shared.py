"""What the four stages that train a reranker share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import Stage, progress, stage

Command = Callable[..., None]
MAX_LISTS = 100_000
MAX_DEV_HYPOTHESES = 1_000_000
_SHARED_HELP = """

    The features are the recogniser's score and n-gram counts. Of the values of a repeatable option, and of the
    iterations, it keeps those with the fewest dev errors; that may be the first pass itself.
    """


def reranker_stage(learner: str, min_lists: int) -> Callable[[Command], Stage]:
    """Return a decorator that makes the stage train-LEARNER, with the options that all four learners take."""
    decorators = [
        click.option(
            "--order",
            type=click.IntRange(1, 9),
            default=2,
            help="Count n-grams of up to this many words or characters.",
        ),
        click.option(
            "--units",
            type=click.Choice(["words", "characters"]),
            default="words",
            help="Make the n-grams of words, or of characters for text that has no spaces.",
        ),
        click.option(
            "--min-lists",
            type=click.IntRange(1),
            default=min_lists,
            help="Drop n-grams that occur in fewer N-best lists than this.",
        ),
        click.option(
            "--max-rank",
            type=click.IntRange(2),
            default=20,
            help="Train on this many hypotheses from the top of each list.",
        ),
        options.choice_on_dev("--shrinkage", (1.0, 0.5, 0.25), "Multiply the learnt weights by this factor."),
        click.option("--early-stop/--no-early-stop", default=True, help="Keep the best iteration on dev, or the last."),
        options.score_tables("--scores", "Add another scorer's table for the training lists as features."),
        options.score_tables("--dev-scores", "Read that scorer's table for the dev lists from here."),
        click.option(
            "--weights-out", metavar="YAML", help="Write weights for rescore-nbest that apply the model alone."
        ),
        options.max_utterances(MAX_LISTS),
        options.curves_out,
        options.cer,
        options.filter_dir,
        options.max_lost,
        click.argument("train_nbest", type=options.PATH),
        click.argument("train_text"),
        click.argument("dev_nbest", type=options.PATH),
        click.argument("dev_text"),
        click.argument("model_out"),
    ]

    def decorate(command: Command) -> Stage:
        command.__doc__ = f"{command.__doc__}{_SHARED_HELP}"
        example = f"nbest_train data/train/text nbest_dev data/dev/text {learner}.rerank"
        return stage(f"train-{learner}", example)(options.stack(*decorators)(command))

    return decorate


def train(name: str, values: dict[str, Any]) -> None:
    """Train the learner ``name`` with a stage's option values, and write the model."""
    import logging

    from asrboost.base.curves import Series, write_curves
    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.fusion.overlap import OverlapCheck
    from asrboost.fusion.scored_lists import read_scored_lists, sample_lists
    from asrboost.fusion.weights import first_pass_weights, write_weights
    from asrboost.metrics.wer import Metric
    from asrboost.rerank.model import save_reranker
    from asrboost.rerank.sample import Step
    from asrboost.rerank.train import Learner, Training

    unpaired = sorted(values["scores"].keys() ^ values["dev_scores"].keys())
    if unpaired:
        raise InputError(f"the table {unpaired[0]} is given for one set only. Pass both --scores and --dev-scores.")
    dev_nbest: Path = values["dev_nbest"]
    first_pass = first_pass_weights(dev_nbest)
    metric = Metric(values["cer"], values["filter_dir"])
    tally = Tally(values["max_lost"])
    train_nbest: Path = values["train_nbest"]
    wanted = sample_lists(train_nbest, values["max_utterances"])
    train_lists = read_scored_lists(train_nbest, values["train_text"], values["scores"], metric, tally, wanted)
    dev_wanted = sample_lists(dev_nbest, values["max_utterances"], MAX_DEV_HYPOTHESES)
    dev_lists = read_scored_lists(
        dev_nbest, values["dev_text"], values["dev_scores"], metric, Tally(values["max_lost"]), dev_wanted
    )
    overlap = OverlapCheck()
    training = Training(
        Learner.of(name, values),
        progress(overlap.watch("train", train_lists), len(wanted)),
        overlap.watch("dev", dev_lists),
    )
    overlap.report()
    line = "setting %g, iteration %d, shrinkage %g: %d dev errors"
    log = logging.getLogger(__name__)
    curves: Series = {}

    def watch(step: Step, errors: int) -> None:
        log.info(line, step.setting, step.iteration, step.shrinkage, errors)
        curves.setdefault(f"{step.setting:g}", []).append((step.iteration, errors))

    kept = training.run(watch)
    log.info(f"kept {line}", kept.setting, kept.iteration, kept.shrinkage, training.dev.errors(kept))
    model = training.model(kept)
    save_reranker(values["model_out"], model)
    if values["curves_out"]:
        write_curves(values["curves_out"], curves)
    if values["weights_out"]:
        write_weights(values["weights_out"], model.alone(first_pass))
    changes = [
        f"{part} errors {sample.errors(training.first_pass)} to {sample.errors(kept)}"
        for part, sample in (("training", training.train), ("dev", training.dev))
    ]
    tally.finish(f"{len(model.weights)} n-grams; {'; '.join(changes)}")
