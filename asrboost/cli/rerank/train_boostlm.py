import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("train-boostlm", "data/train/text final.boostlm")
@click.option("--history", type=click.IntRange(1, 16), default=6, help="Let a stump look up to this many words back.")
@click.option(
    "--max-cycles",
    type=click.IntRange(1, 10_000),
    default=80,
    help="Train at most this many stumps for each distance. Held-out sentences may stop it sooner.",
)
@click.option("--shrinkage", type=options.Number(0.01, 1), default=0.3, help="Multiply each stump's votes by this.")
@click.option(
    "--max-units",
    type=click.IntRange(10, 4000),
    default=1500,
    help="Tell apart at most this many words, and endings of rarer words.",
)
@options.ids
@options.curves_out
@options.seed
@click.argument("text")
@click.argument("model_out")
def command(
    history: int,
    max_cycles: int,
    shrinkage: float,
    max_units: int,
    ids: bool,
    curves_out: str | None,
    seed: int,
    text: str,
    model_out: str,
) -> None:
    """Train a language model of boosted stumps on transcripts.

    Each stump asks whether the word at one distance back is in a set, which it chooses itself. Each answer votes for
    every next word. For plain sentences, one a line, pass --no-ids.
    """
    from asrboost.base.curves import write_curves
    from asrboost.base.tally import Tally
    from asrboost.lm.boosted import save_boosted_lm
    from asrboost.lm.boosting import BoostingOptions, train_boosted_lm
    from asrboost.lm.corpus import read_corpus

    sentences = read_corpus(text, ids)
    tally = Tally()
    tally.done = len(sentences)
    tally.check()
    model, curve = train_boosted_lm(sentences, BoostingOptions(history, max_cycles, shrinkage, max_units, seed))
    save_boosted_lm(model_out, model)
    if curves_out:
        write_curves(curves_out, {"held-out sentences": curve})
    tally.finish(f"{len(model.distances)} rounds for {len(model.units)} units")
