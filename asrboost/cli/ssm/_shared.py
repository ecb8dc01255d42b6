"""Options that the stages of the segment model share."""

import click

from asrboost.cli import options

DIFFERENCES = click.Choice(["none", "plain", "conditioned"])
samples = click.option("--samples", type=click.IntRange(1, 100), default=10, help="Frames taken from each segment, M.")


def descent(*, alone: bool) -> options.Decorator:
    """The model alone has much to fix, and takes long steps. Beside the first pass it has little."""
    return options.stack(
        click.option(
            "--passes", "--epochs", type=click.IntRange(0, 1000), default=25 if alone else 6, help="0 only tunes C."
        ),
        options.choice_on_dev(
            "--step", (20.0, 30.0) if alone else (1.0, 3.0), "The first step, which falls to 0.", "--learning-rate"
        ),
        click.option("--gamma", type=options.POSITIVE, default=3.0 if alone else 0.5, help="Slope of the sigmoid."),
        click.option(
            "--eta",
            type=options.POSITIVE,
            help="Sharpness of a soft maximum over the rivals.  [default: the best rival]",
        ),
        click.option(
            "--margin",
            type=options.Number(0),
            default=0.0 if alone else 100.0,
            help="Log-likelihood added to a rival for each of its errors.",
        ),
        click.option(
            "--variance-rate",
            type=options.Number(0, 10),
            default=0.1 if alone else 0.3,
            help="Factor on the steps of the log variances.",
        ),
        click.option(
            "--tying",
            type=options.Number(0, 1),
            default=0.8,
            help="Share of a mean's step that the next sample's takes.",
        ),
        click.option(
            "--durations/--no-durations", default=False, help="Alone, add the duration model, with a weight from dev."
        ),
        click.option("--max-rank", type=click.IntRange(2), default=20, help="Use so many hypotheses of each list."),
        options.seed,
        options.cer,
        options.filter_dir,
        options.max_lost,
    )
