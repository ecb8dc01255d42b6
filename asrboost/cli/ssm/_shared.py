"""Options that the stages of the segment model share."""

import click

from asrboost.cli import options

DIFFERENCES = click.Choice(["none", "plain", "conditioned"])
max_utterances = options.max_utterances(5000)
samples = click.option(
    "--samples",
    type=click.IntRange(1, 100),
    default=10,
    help="Sample this many frames from each segment (the paper's M).",
)


def gpd_options(*, alone: bool) -> options.Decorator:
    """Return the options of GPD. A model that is used alone has more to learn, so its defaults take longer steps."""
    return options.stack(
        click.option(
            "--passes",
            "--epochs",
            type=click.IntRange(0, 1000),
            default=25 if alone else 6,
            help="Make this many GPD passes over the training lists. With 0, only the discriminant is tuned.",
        ),
        options.choice_on_dev(
            "--step",
            (20.0, 30.0) if alone else (1.0, 3.0),
            "Start at this step size, which falls linearly to 0.",
            "--learning-rate",
        ),
        click.option(
            "--gamma",
            type=options.POSITIVE,
            default=3.0 if alone else 0.5,
            help="Set the slope of the sigmoid loss, per unit of log-likelihood per frame.",
        ),
        click.option(
            "--eta",
            type=options.POSITIVE,
            help="Take a soft maximum over the competitors, with this sharpness.  [default: the best competitor]",
        ),
        click.option(
            "--margin",
            type=options.Number(0),
            default=0.0 if alone else 100.0,
            help="Add this much log-likelihood to a competitor for each of its errors.",
        ),
        click.option(
            "--variance-rate",
            type=options.Number(0, 10),
            default=0.1 if alone else 0.3,
            help="Multiply the steps of the log variances by this factor.",
        ),
        click.option(
            "--tying",
            type=options.Number(0, 1),
            default=0.8,
            help="Smooth each sample's mean update with this fraction of its neighbours' updates.",
        ),
        click.option(
            "--durations/--no-durations",
            default=False,
            help="When the model is used without the first pass, add the duration model with a weight tuned on dev.",
        ),
        click.option(
            "--max-rank",
            type=click.IntRange(2),
            default=20,
            help="Train on this many hypotheses from the top of each list.",
        ),
        max_utterances,
        options.seed,
        options.cer,
        options.filter_dir,
        options.max_lost,
    )
